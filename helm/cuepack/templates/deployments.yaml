{{- range $name, $command := dict "api" "serve" "worker" "worker" }}
{{- $part := index $.Values $name }}
{{- $self := list $ $name }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "cuepack.metadata" $self | nindent 2 }}
spec:
  {{- if not (or $part.hpa.enabled (dig "keda" "enabled" false $part)) }}
  replicas: {{ $part.replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    {{- /* Requests need an API at all times. Jobs can wait, so workers are replaced even where no more would fit. */}}
    rollingUpdate: { maxSurge: 25%, maxUnavailable: {{ eq $name "api" | ternary "0" "1" }} }
  selector:
    matchLabels:
      {{- include "cuepack.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "cuepack.selector" $self | fromYaml) $part.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- /* A process reads its Secret once, so new values need new pods. */}}
        checksum/secrets: {{ list (eq $name "api" | ternary $.Values.auth.apiKeys list) $.Values.externalRedis.url | toJson | sha256sum | quote }}
        {{- with $part.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "cuepack.podBasics" $ | nindent 6 }}
      {{- include "cuepack.scheduling" $part | indent 6 }}
      {{- include "cuepack.affinity" $self | nindent 6 }}
      serviceAccountName: {{ include "cuepack.serviceAccount" $ | quote }}
      {{- /* 5 s before the signal, the time for running work, 5 s to close, and 5 s to spare. */}}
      terminationGracePeriodSeconds: {{ ceil $.Values.settings.CUEPACK_SHUTDOWN_SECONDS | add 15 }}
      containers:
        - name: {{ $name }}
          image: {{ include "cuepack.image" $ | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args: [{{ $command }}]
          env:
            {{- include "cuepack.environment" $self | trim | nindent 12 }}
          {{- with $.Values.s3.existingSecret }}
          envFrom:
            - secretRef: { name: {{ quote . }} }
          {{- end }}
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          {{- /* Through a restart of Redis the API stays in its Service, so clients get its 503 with Retry-After. */}}
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 6
          {{- if eq $name "api" }}
          {{- /* Requests keep arriving until every proxy has heard that the pod is leaving. */}}
          lifecycle:
            preStop:
              exec: { command: [sleep, "5"] }
          {{- end }}
          resources:
            {{- toYaml $part.resources | nindent 12 }}
          securityContext:
            {{- toYaml $.Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            {{- if not $.Values.storage.url }}
            - { name: storage, mountPath: /data }
            {{- end }}
            {{- if $.Values.externalRedis.caSecret }}
            - { name: redis-ca, mountPath: /etc/cuepack/redis, readOnly: true }
            {{- end }}
            {{- with $.Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: {{ $.Values.tmpSizeLimit | quote }} }
        {{- if not $.Values.storage.url }}
        - name: storage
          persistentVolumeClaim:
            claimName: {{ $.Values.storage.volume.existingClaim | default (printf "%s-storage" (include "cuepack.fullname" $)) | quote }}
        {{- end }}
        {{- with $.Values.externalRedis.caSecret }}
        - name: redis-ca
          secret:
            secretName: {{ quote . }}
            items: [{ key: ca.crt, path: ca.crt }]
        {{- end }}
        {{- with $.Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
