{{- /*
The flag for a memory budget, as an item of a list. Takes a section of the values, its name, and into how many shares to
divide what the limit leaves. A process needs twice its budget and 128 MB. A server's widest calls can take twice the
budget again.
*/}}
{{- define "rolegate.budget" -}}
{{- $budget := .values.memoryBudget }}
{{- if eq $budget "auto" }}
  {{- $limit := dig "limits" "memory" "" .values.resources | toString }}
  {{- if not $limit }}
    {{- fail (printf "%[1]s.memoryBudget is auto, which needs %[1]s.resources.limits.memory; set that, or make the budget a size or none" .name) }}
  {{- end }}
  {{- $unit := regexFind "[kKMGT]i?$" $limit }}
  {{- $scale := get (dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776) $unit }}
  {{- $megabytes := div (sub (mulf (trimSuffix $unit $limit) $scale | int64) 128000000) (mul .shares 1000000) }}
  {{- if lt $megabytes 8 }}
    {{- fail (printf "%s.resources.limits.memory is %s, which leaves no room for a budget; give it at least %dM" .name $limit (add 128 (mul .shares 8))) }}
  {{- end }}
  {{- $budget = printf "%dMB" $megabytes }}
{{- end }}
{{- if ne $budget "none" }}
- --memory-budget={{ $budget }}
{{- end }}
{{- end }}

{{- define "rolegate.confinement" -}}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
capabilities: {drop: [ALL]}
{{- end }}
