{{- /* A size as Kubernetes or Rolegate spells it, in bytes. Nothing is 0. */}}
{{- define "rolegate.bytes" -}}
{{- $size := . | toString | trimSuffix "B" }}
{{- $unit := regexFind "[kKMGT]i?$" $size }}
{{- $scale := get (dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776) $unit }}
{{- mulf (trimSuffix $unit $size) $scale | int64 }}
{{- end }}

{{- /*
The flag for a memory budget, or nothing. Takes a section of the values, its name, and into how many shares to divide what
the limit leaves. A process needs twice its budget and 128 MB. A server's widest calls can take twice the budget again.
*/}}
{{- define "rolegate.budget" -}}
{{- $budget := .values.memoryBudget }}
{{- $limit := dig "limits" "memory" "" .values.resources | include "rolegate.bytes" | int64 }}
{{- if eq $budget "auto" }}
  {{- if not $limit }}
    {{- fail (printf "%[1]s.memoryBudget is auto, which needs %[1]s.resources.limits.memory; set that, or make the budget a size or none" .name) }}
  {{- end }}
  {{- $megabytes := div (sub $limit 128000000) (mul .shares 1000000) }}
  {{- if lt $megabytes 8 }}
    {{- fail (printf "%s.resources.limits.memory leaves no room for a budget; give it at least %dM" .name (add 128 (mul .shares 8))) }}
  {{- end }}
  {{- $budget = printf "%dMB" $megabytes }}
{{- else if and $limit (ne $budget "none") (ge (include "rolegate.bytes" $budget | int64) $limit) }}
  {{- fail (printf "%[1]s.memoryBudget does not fit in %[1]s.resources.limits.memory" .name) }}
{{- end }}
{{- if and $limit (gt (dig "requests" "memory" "" .values.resources | include "rolegate.bytes" | int64) $limit) }}
  {{- fail (printf "%s.resources.requests.memory is above the limit; lower it too" .name) }}
{{- end }}
{{- if ne $budget "none" }}--memory-budget={{ $budget }}{{ end }}
{{- end }}

{{- /* A list of the chart's flags and then the user's. Rolegate refuses a flag that comes twice, so theirs replace ours. */}}
{{- define "rolegate.flags" -}}
{{- $theirs := list }}
{{- range .extra }}
  {{- $theirs = append $theirs (splitList "=" . | first) }}
{{- end }}
{{- $flags := list "serve" }}
{{- range compact .own }}
  {{- if not (has (splitList "=" . | first) $theirs) }}
    {{- $flags = append $flags . }}
  {{- end }}
{{- end }}
{{- concat $flags .extra | toYaml }}
{{- end }}

{{- define "rolegate.confinement" -}}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
capabilities: {drop: [ALL]}
{{- end }}
