{{/* Short enough for a StatefulSet with "-redis" added, whose pods get a hash as well. */}}
{{- define "cuepack.fullname" -}}
{{- $name := .Values.nameOverride | default .Chart.Name -}}
{{- $full := ternary .Release.Name (printf "%s-%s" .Release.Name $name) (contains $name .Release.Name) -}}
{{- .Values.fullnameOverride | default $full | trunc 46 | trimSuffix "-" -}}
{{- end -}}

{{- define "cuepack.releaseLabels" -}}
app.kubernetes.io/name: {{ .Values.nameOverride | default .Chart.Name | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "cuepack.selector" -}}
{{ include "cuepack.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* A label selector for the API and the workers together. */}}
{{- define "cuepack.servicePods" -}}
matchLabels:
  {{- include "cuepack.releaseLabels" . | nindent 2 }}
matchExpressions:
  - { key: app.kubernetes.io/component, operator: In, values: [api, worker] }
{{- end -}}

{{/* Takes (list $ component), and names the object for its component. */}}
{{- define "cuepack.metadata" -}}
{{- $root := first . -}}
name: {{ include "cuepack.fullname" $root }}-{{ last . }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "cuepack.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
  helm.sh/chart: {{ printf "%s-%s" $root.Chart.Name $root.Chart.Version | replace "+" "_" }}
{{- end -}}

{{- define "cuepack.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end -}}
{{- end -}}

{{- define "cuepack.serviceAccount" -}}
{{- with .Values.serviceAccount -}}
{{ .name | default (ternary (printf "%s-pods" (include "cuepack.fullname" $)) "default" .create) }}
{{- end -}}
{{- end -}}

{{/* Not empty if the storage is a volume that only one node can mount. */}}
{{- define "cuepack.oneNode" -}}
{{- if and (not .Values.storage.url) (eq .Values.storage.volume.accessMode "ReadWriteOnce") }}true{{ end -}}
{{- end -}}

{{/* Takes (list $ section key): the section's existing Secret, or else that key of the chart's own. */}}
{{- define "cuepack.secretKey" -}}
{{- $section := index . 1 -}}
{{- if $section.existingSecret -}}
{ name: {{ $section.existingSecret | quote }}, key: {{ $section.existingSecretKey | quote }} }
{{- else -}}
{ name: {{ include "cuepack.fullname" (first .) }}-secrets, key: {{ last . }} }
{{- end -}}
{{- end -}}
