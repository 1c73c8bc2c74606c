{{- if .Values.podDisruptionBudget.enabled }}
{{- range $name := list "api" "worker" }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "cuepack.metadata" (list $ $name) | nindent 2 }}
spec:
  {{- if include "cuepack.oneNode" $ }}
  # No pod can start elsewhere until all have left the volume's node, so a tighter budget would block a drain for ever.
  maxUnavailable: 100%
  {{- else }}
  maxUnavailable: {{ $.Values.podDisruptionBudget.maxUnavailable }}
  {{- end }}
  {{- if semverCompare ">=1.27.0-0" $.Capabilities.KubeVersion.Version }}
  # While Redis is away no pod is ready, and by default none could then be evicted.
  unhealthyPodEvictionPolicy: AlwaysAllow
  {{- end }}
  selector:
    matchLabels:
      {{- include "cuepack.selector" (list $ $name) | nindent 6 }}
{{- end }}
{{- end }}
