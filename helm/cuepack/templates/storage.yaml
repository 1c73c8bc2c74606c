{{- if not (or .Values.storage.url .Values.storage.volume.existingClaim) }}
{{- with .Values.storage.volume }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "cuepack.metadata" (list $ "storage") | nindent 2 }}
  annotations:
    # Redis's claim outlives the release, so the files of its jobs must too.
    helm.sh/resource-policy: keep
spec:
  accessModes: [{{ .accessMode }}]
  {{- with .storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: { storage: {{ quote .size }} }
{{- end }}
{{- end }}
