{{- range $name := list "api" "worker" }}
{{- with (index $.Values $name).hpa }}
{{- if .enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "cuepack.metadata" (list $ $name) | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "cuepack.fullname" $ }}-{{ $name }} }
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ .cpuPercent }} }
{{- end }}
{{- end }}
{{- end }}
{{- with .Values.worker.keda }}
{{- if .enabled }}
{{- $workers := printf "%s-worker" (include "cuepack.fullname" $) }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "cuepack.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ $workers }} }
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  # Any worker reports the whole queue, so this needs neither Prometheus nor Redis's password. Counting running jobs
  # keeps the workers that have long ones when nothing waits.
  triggers:
    {{- range $metric, $target := dict "cuepack_queue_depth" .queuedJobsPerWorker "cuepack_jobs_running" $.Values.settings.CUEPACK_CONCURRENCY }}
    - type: metrics-api
      metricType: AverageValue
      metadata:
        url: http://{{ $workers }}.{{ $.Release.Namespace }}.svc:8080/metrics
        format: prometheus
        valueLocation: {{ $metric }}
        targetValue: {{ int64 $target | quote }}
    {{- end }}
{{- end }}
{{- end }}
