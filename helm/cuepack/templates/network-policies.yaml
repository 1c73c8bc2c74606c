{{- if .Values.networkPolicy.enabled }}
{{- $policy := .Values.networkPolicy }}
{{- $testPod := dict "podSelector" (dict "matchLabels" (include "cuepack.selector" (list . "test") | fromYaml)) }}
{{- $apiFrom := and $policy.apiFrom (concat $policy.apiFrom $policy.metricsFrom (list $testPod)) }}
{{- range $name, $from := dict "api" $apiFrom "worker" $policy.metricsFrom }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "cuepack.metadata" (list $ $name) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "cuepack.selector" (list $ $name) | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  ingress:
    - ports: [{ port: 8080, protocol: TCP }]
      {{- with $from }}
      from:
        {{- toYaml . | nindent 8 }}
      {{- end }}
  {{- with $policy.egress }}
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    {{- if $.Values.redis.enabled }}
    - ports: [{ port: 6379, protocol: TCP }]
      to:
        - podSelector:
            matchLabels:
              {{- include "cuepack.selector" (list $ "redis") | nindent 14 }}
    {{- end }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- if .Values.redis.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "cuepack.metadata" (list . "redis") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "cuepack.selector" (list . "redis") | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 6379, protocol: TCP }]
      from:
        - podSelector:
            {{- include "cuepack.servicePods" . | nindent 12 }}
{{- end }}
{{- end }}
