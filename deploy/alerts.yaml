# Prometheus alert rules. They assume a scrape job called rolegate.
groups:
  - name: rolegate
    rules:
      - alert: RolegateDown
        expr: absent(up{job="rolegate"} == 1)
        for: 1m
        labels: {severity: page}
        annotations: {summary: No replica can be scraped}
      - alert: RolegateOutOfTouch
        expr: rolegate_replica_lag_seconds > 15
        for: 15s
        labels: {severity: page}
        annotations: {summary: "A replica cannot reach its store, and stops answering at --max-staleness"}
      - alert: RolegateFailingCalls
        expr: >
          sum(rate(rolegate_request_duration_seconds_count{code=~"UNAVAILABLE|INTERNAL|RESOURCE_EXHAUSTED|DEADLINE_EXCEEDED|CANCELLED"}[5m]))
          / sum(rate(rolegate_request_duration_seconds_count[5m])) > 0.01
        for: 5m
        labels: {severity: page}
        annotations: {summary: "More than one call in a hundred fails on the server's side, or is given up on"}
      - alert: RolegateSlowChecks
        expr: >
          histogram_quantile(0.99, sum by (le) (
            rate(rolegate_request_duration_seconds_bucket{method="rolegate.v1.DecisionService/Check"}[5m]))) > 0.01
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: One check in a hundred takes more than 10 ms}
      - alert: RolegateUndecidedChecks
        expr: sum(rate(rolegate_decisions_total{result="error"}[10m])) > 0
        for: 30m
        labels: {severity: ticket}
        annotations: {summary: "Checks keep failing, as with an unknown permission or missing context"}
      - alert: RolegateDroppingLogEntries
        expr: sum by (log) (rate(rolegate_log_dropped_total[10m])) > 0
        for: 30m
        labels: {severity: ticket}
        annotations: {summary: Denials or log lines come faster than they are kept}
      - alert: RolegatePolicySplit
        expr: max(rolegate_policy_version) != min(rolegate_policy_version)
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: Replicas run different versions of the policy}
      - alert: RolegateLongTransaction
        expr: max(rolegate_database_oldest_snapshot_age) > 10000
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: A long transaction in the database makes every write slower}
      - alert: RolegateOverBudget
        expr: sum(rate(rolegate_refusals_total{reason="OVER_BUDGET"}[10m])) > 0
        labels: {severity: ticket}
        annotations: {summary: Writes are refused because they do not fit --memory-budget}
