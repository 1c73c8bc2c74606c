{{- if .Values.redis.enabled }}
{{- $self := list . "redis" }}
{{- $redis := .Values.redis }}
apiVersion: v1
kind: Service
metadata:
  {{- include "cuepack.metadata" $self | nindent 2 }}
spec:
  selector:
    {{- include "cuepack.selector" $self | nindent 4 }}
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "cuepack.metadata" $self | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "cuepack.fullname" . }}-redis
  selector:
    matchLabels:
      {{- include "cuepack.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "cuepack.selector" $self | nindent 8 }}
    spec:
      {{- include "cuepack.podBasics" . | nindent 6 }}
      {{- include "cuepack.scheduling" $redis | indent 6 }}
      containers:
        - name: redis
          image: {{ $redis.image | quote }}
          command: [redis-server]
          args: [
              --port, "6379", --dir, /data, --requirepass, $(REDISCLI_AUTH),
              --appendonly, "yes", --appendfsync, {{ $redis.appendfsync }}, --save, "",
              --maxmemory, {{ int64 $redis.maxmemoryMb }}mb, --maxmemory-policy, noeviction
            ]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {{ include "cuepack.secretKey" (list . $redis "redis-password") }}
          ports:
            - { name: redis, containerPort: 6379 }
          {{- /* Redis listens while it loads its file, but answers PONG only afterwards. */}}
          livenessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 10
            failureThreshold: 6
          readinessProbe:
            exec: { command: [sh, -c, "redis-cli -p 6379 ping | grep -q PONG"] }
            periodSeconds: 2
            timeoutSeconds: 3
            failureThreshold: 5
          resources:
            {{- toYaml $redis.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $redis.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ quote $redis.size }} }
{{- end }}
