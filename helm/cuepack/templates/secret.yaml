{{- $name := printf "%s-secrets" (include "cuepack.fullname" .) }}
{{- /* What an earlier install made up is kept. `helm template` sees no cluster, and makes it up anew each time. */}}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace $name).data | default dict }}
{{- $data := dict }}
{{- if not (or .Values.auth.existingSecret .Values.auth.allowAnonymous) }}
{{- $keys := join "," .Values.auth.apiKeys | default (get $kept "api-keys" | b64dec) | default (randAlphaNum 40) }}
{{- $_ := set $data "api-keys" $keys }}
{{- $_ = set $data "first-api-key" (splitList "," $keys | first) }}
{{- end }}
{{- if and .Values.redis.enabled (not .Values.redis.existingSecret) }}
{{- $_ := set $data "redis-password" (get $kept "redis-password" | b64dec | default (randAlphaNum 40)) }}
{{- end }}
{{- with .Values.externalRedis.url }}
{{- $_ := set $data "redis-url" . }}
{{- end }}
{{- if $data }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "cuepack.metadata" (list . "secrets") | nindent 2 }}
type: Opaque
data:
  {{- range $key, $value := $data }}
  {{ $key }}: {{ b64enc $value | quote }}
  {{- end }}
{{- end }}
