apiVersion: v1
kind: Service
metadata:
  {{- include "cuepack.metadata" (list . "api") | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "cuepack.selector" (list . "api") | nindent 4 }}
  ports:
    - { name: http, port: {{ .Values.service.port }}, targetPort: http }
---
# Only for metrics.
apiVersion: v1
kind: Service
metadata:
  {{- include "cuepack.metadata" (list . "worker") | nindent 2 }}
spec:
  selector:
    {{- include "cuepack.selector" (list . "worker") | nindent 4 }}
  ports:
    - { name: http, port: 8080, targetPort: http }
