{{- if .Values.serviceMonitor.enabled }}
{{- $monitor := .Values.serviceMonitor }}
{{- $auth := .Values.auth }}
{{- range $name := list "api" "worker" }}
{{- $metadata := include "cuepack.metadata" (list $ $name) | fromYaml }}
{{- $_ := merge $metadata.labels $monitor.labels }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- toYaml $metadata | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "cuepack.selector" (list $ $name) | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ $monitor.interval | quote }}
      {{- if and (eq $name "api") (not $auth.allowAnonymous) }}
      {{- $own := dict "existingSecret" $auth.existingSecret "existingSecretKey" ($monitor.apiKeySecretKey | default $auth.existingSecretKey) }}
      authorization:
        type: Bearer
        credentials: {{ include "cuepack.secretKey" (list $ $own "first-api-key") }}
      {{- end }}
{{- end }}
{{- end }}
