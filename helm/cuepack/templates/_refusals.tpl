{{/* A Kubernetes quantity of memory in MiB, or nothing if it has a rare form. */}}
{{- define "cuepack.mebibytes" -}}
{{- $text := kindIs "string" . | ternary . (toJson .) -}}
{{- $units := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 -}}
{{- $number := regexFind "^[0-9.]+" $text -}}
{{- $unit := get $units (trimPrefix $number $text) -}}
{{- if and $number $unit }}{{ divf (mulf $number $unit) 1048576 | int64 }}{{ end -}}
{{- end -}}

{{/* A line for each combination of values that cannot work. values.schema.json judges each value alone. */}}
{{- define "cuepack.refusals" -}}
{{- $v := .Values -}}

{{- if include "cuepack.oneNode" . }}
{{- $why := "needs several nodes, but a ReadWriteOnce volume is on one: set storage.url to an S3 bucket, or storage.volume.accessMode to ReadWriteMany" }}
{{- range $name := list "api" "worker" }}
{{- $part := index $v $name }}
{{- if $part.hpa.enabled }}
{{ $name }}.hpa {{ $why }}
{{- end }}
{{- if $part.topologySpreadConstraints }}
{{ $name }}.topologySpreadConstraints {{ $why }}
{{- end }}
{{- if $part.affinity.podAntiAffinity }}
{{ $name }}.affinity.podAntiAffinity {{ $why }}
{{- end }}
{{- end }}
{{- if $v.worker.keda.enabled }}
worker.keda {{ $why }}
{{- end }}
{{- if ne (toJson $v.api.nodeSelector) (toJson $v.worker.nodeSelector) }}
a worker.nodeSelector that differs from api.nodeSelector {{ $why }}
{{- end }}
{{- end }}
{{- if and $v.storage.url $v.storage.volume.existingClaim }}
storage.url and storage.volume.existingClaim both name the storage: set one
{{- end }}

{{- $external := $v.externalRedis }}
{{- if and $v.redis.enabled (or $external.url $external.existingSecret $external.caSecret) }}
externalRedis would be ignored: set redis.enabled to false
{{- else if not (or $v.redis.enabled $external.url $external.existingSecret) }}
the API and the workers need a Redis: set externalRedis.url or externalRedis.existingSecret, or redis.enabled
{{- end }}
{{- if and $external.url $external.existingSecret }}
externalRedis.url and externalRedis.existingSecret both name the Redis: set one
{{- end }}
{{- if and $external.sentinelPasswordKey (not $external.existingSecret) }}
externalRedis.sentinelPasswordKey is a key of externalRedis.existingSecret, which is not set
{{- end }}
{{- with and $v.redis.enabled (dig "limits" "memory" "" $v.redis.resources | include "cuepack.mebibytes") }}
{{- if lt (int64 .) (mul 2 $v.redis.maxmemoryMb) }}
redis.resources.limits.memory must be twice redis.maxmemoryMb, or Redis may be killed while it rewrites its file
{{- end }}
{{- end }}

{{- if gt (len (compact (list $v.auth.apiKeys $v.auth.existingSecret $v.auth.allowAnonymous))) 1 }}
auth.apiKeys, auth.existingSecret and auth.allowAnonymous exclude each other: set one
{{- end }}
{{- if and $v.ingress.enabled (not $v.ingress.host) }}
ingress.host is needed, since signed URLs start with it
{{- end }}

{{- if and $v.worker.hpa.enabled $v.worker.keda.enabled }}
worker.hpa and worker.keda would fight over the number of workers: enable one
{{- end }}
{{- range $name, $scaler := dict "api.hpa" $v.api.hpa "worker.hpa" $v.worker.hpa "worker.keda" $v.worker.keda }}
{{- if and $scaler.enabled (gt (int $scaler.minReplicas) (int $scaler.maxReplicas)) }}
{{ $name }}.minReplicas is more than its maxReplicas
{{- end }}
{{- end }}
{{- range $name := list "api" "worker" }}
{{- $part := index $v $name }}
{{- if and $part.hpa.enabled (not (or (dig "requests" "cpu" "" $part.resources) (dig "limits" "cpu" "" $part.resources))) }}
{{ $name }}.hpa scales on a share of {{ $name }}.resources.requests.cpu, which is not set
{{- end }}
{{- end }}

{{- with dig "limits" "memory" "" $v.worker.resources | include "cuepack.mebibytes" }}
{{- $needed := mul $v.settings.CUEPACK_CONCURRENCY $v.settings.CUEPACK_JOB_MEMORY_MB | add 256 }}
{{- if lt (int64 .) $needed }}
worker.resources.limits.memory must be at least {{ $needed }}Mi (CUEPACK_CONCURRENCY times CUEPACK_JOB_MEMORY_MB, and 256), or a large job kills its pod instead of failing alone
{{- end }}
{{- end }}

{{- $roots := $v.settings.CUEPACK_FILE_ROOTS | default list | join "," }}
{{- range $folder := regexSplit " *[,:] *" $roots -1 | compact }}
{{- $mounted := false }}
{{- range $v.extraVolumeMounts }}
{{- $pair := list (printf "%s/" (clean $folder)) (printf "%s/" (clean .mountPath)) }}
{{- $mounted = or $mounted (hasPrefix (first $pair) (last $pair)) (hasPrefix (last $pair) (first $pair)) }}
{{- end }}
{{- if not $mounted }}
CUEPACK_FILE_ROOTS names {{ $folder }}, but extraVolumeMounts mounts nothing there
{{- end }}
{{- end }}
{{- end -}}
