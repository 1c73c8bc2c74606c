{{/* What every pod of the release has. */}}
{{- define "cuepack.podBasics" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- with .Values.imagePullSecrets }}
imagePullSecrets:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{/* Takes a component's values, and gives the fields that choose a node, but for affinity. */}}
{{- define "cuepack.scheduling" -}}
{{- range $field, $value := pick . "nodeSelector" "tolerations" "topologySpreadConstraints" "priorityClassName" }}
{{- if $value }}
{{ dict $field $value | toYaml }}
{{- end }}
{{- end }}
{{- end -}}

{{/* Takes (list $ component). The first pod matches its own term, so it may start on any node; the rest follow it. */}}
{{- define "cuepack.affinity" -}}
{{- $root := first . -}}
{{- $affinity := deepCopy (index $root.Values (last .)).affinity -}}
{{- if include "cuepack.oneNode" $root -}}
{{- $required := "requiredDuringSchedulingIgnoredDuringExecution" -}}
{{- $term := dict "topologyKey" "kubernetes.io/hostname" "labelSelector" (include "cuepack.servicePods" $root | fromYaml) -}}
{{- $own := $affinity.podAffinity | default dict -}}
{{- $_ := set $own $required (append (get $own $required | default list) $term) -}}
{{- $_ = set $affinity "podAffinity" $own -}}
{{- end -}}
{{- with $affinity }}{{ dict "affinity" . | toYaml }}{{ end -}}
{{- end -}}
