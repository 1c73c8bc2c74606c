{{- if .Values.serviceAccount.create }}
{{- $metadata := include "cuepack.metadata" (list . "pods") | fromYaml }}
{{- $_ := set $metadata "name" (include "cuepack.serviceAccount" .) }}
{{- with .Values.serviceAccount.annotations }}{{ $_ = set $metadata "annotations" . }}{{ end }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- toYaml $metadata | nindent 2 }}
automountServiceAccountToken: false
{{- end }}
