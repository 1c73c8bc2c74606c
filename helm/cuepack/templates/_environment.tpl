{{/* Kubernetes expands $(NAME) in a value, and reads $$ as $. toJson keeps large numbers out of exponent form. */}}
{{- define "cuepack.literal" -}}
{{- $text := kindIs "slice" . | ternary (join "," .) (kindIs "string" . | ternary . (toJson .)) -}}
{{- $text | replace "$" "$$" | quote -}}
{{- end -}}

{{- define "cuepack.publicUrl" -}}
{{- if .Values.settings.CUEPACK_PUBLIC_URL -}}
{{ .Values.settings.CUEPACK_PUBLIC_URL }}
{{- else if .Values.ingress.enabled -}}
http{{ if .Values.ingress.tlsSecret }}s{{ end }}://{{ .Values.ingress.host }}
{{- end -}}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "cuepack.environment" -}}
{{- $root := first . -}}
{{- $values := $root.Values -}}
{{- $plain := dict "HOST" "0.0.0.0" "PORT" 8080 "CUEPACK_STORAGE" ($values.storage.url | default "/data/storage") -}}
{{- with include "cuepack.publicUrl" $root }}{{ $_ := set $plain "CUEPACK_PUBLIC_URL" . }}{{ end -}}
{{- with $values.s3.region }}{{ $_ := set $plain "AWS_REGION" . }}{{ end -}}
{{- with $values.s3.endpoint }}{{ $_ := set $plain "AWS_ENDPOINT_URL_S3" . }}{{ end -}}
{{- if $values.externalRedis.caSecret }}{{ $_ := set $plain "CUEPACK_REDIS_CA_FILE" "/etc/cuepack/redis/ca.crt" }}{{ end -}}
{{- if and (eq (last .) "api") $values.auth.allowAnonymous }}{{ $_ := set $plain "CUEPACK_ALLOW_ANONYMOUS" true }}{{ end -}}
{{- range $name, $value := merge $plain $values.settings }}
- name: {{ $name }}
  value: {{ include "cuepack.literal" $value }}
{{- end }}
{{- if and (eq (last .) "api") (not $values.auth.allowAnonymous) }}
- name: CUEPACK_API_KEYS
  valueFrom:
    secretKeyRef: {{ include "cuepack.secretKey" (list $root $values.auth "api-keys") }}
{{- end }}
{{- if $values.webhooks.existingSecret }}
- name: CUEPACK_WEBHOOK_SECRET
  valueFrom:
    secretKeyRef: {{ include "cuepack.secretKey" (list $root $values.webhooks "") }}
{{- end }}
{{- if $values.redis.enabled }}
- name: REDIS_PASSWORD
  valueFrom:
    secretKeyRef: {{ include "cuepack.secretKey" (list $root $values.redis "redis-password") }}
- name: REDIS_URL
  value: redis://:$(REDIS_PASSWORD)@{{ include "cuepack.fullname" $root }}-redis:6379
{{- else }}
- name: REDIS_URL
  valueFrom:
    secretKeyRef: {{ include "cuepack.secretKey" (list $root $values.externalRedis "redis-url") }}
{{- end }}
{{- with $values.externalRedis.sentinelPasswordKey }}
- name: CUEPACK_REDIS_SENTINEL_PASSWORD
  valueFrom:
    secretKeyRef: { name: {{ $values.externalRedis.existingSecret | quote }}, key: {{ quote . }} }
{{- end }}
{{- with $values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end -}}
