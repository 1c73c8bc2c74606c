{{- with include "cuepack.refusals" . | trim }}
{{- fail (printf "these values cannot work:\n- %s" (replace "\n" "\n- " .)) }}
{{- end }}
