apiVersion: v1
kind: Pod
metadata:
  {{- include "cuepack.metadata" (list . "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "cuepack.podBasics" . | nindent 2 }}
  {{- include "cuepack.scheduling" (pick .Values.api "nodeSelector" "tolerations") | indent 2 }}
  restartPolicy: Never
  containers:
    - name: test
      image: {{ include "cuepack.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command: [node, --input-type=module, --eval]
      args:
        - |
          {{- .Files.Get "files/smoke-test.js" | nindent 10 }}
      env:
        - name: API_URL
          value: http://{{ include "cuepack.fullname" . }}-api:{{ .Values.service.port }}
        {{- if not .Values.auth.allowAnonymous }}
        - name: API_KEYS
          valueFrom:
            secretKeyRef: {{ include "cuepack.secretKey" (list . .Values.auth "api-keys") }}
        {{- end }}
      resources:
        requests: { cpu: 50m, memory: 64Mi }
        limits: { memory: 256Mi }
      securityContext:
        {{- toYaml .Values.securityContext | nindent 8 }}
