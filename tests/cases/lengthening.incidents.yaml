policy: incidents-assigned
steps:
  - assign_role: {as_operator: true, subject: user:sys, role: system_admin, resource: system:s}
  - create_resource: {actor: user:sys, resource: organization:o, parent: system:s, owner: user:org}
  - create_resource: {actor: user:org, resource: event:e, parent: organization:o}
  - assign_role: {actor: user:org, subject: user:tem, role: event_admin, resource: event:e, expires_in: 3600s}
  - create_resource: {as_operator: true, resource: incident:1, parent: event:e}
  - name: what ends with the actor's role lengthens nothing
    assign_role: {actor: user:tem, subject: "user:*", role: public, resource: incident:1}
  - name: a dormant role would, once anyone made them a reporter
    assign_role: {actor: user:tem, subject: user:tem, role: assignee, resource: incident:1}
    fails: ESCALATION

  - create_resource: {as_operator: true, resource: incident:2, parent: event:e}
  - assign_role: {actor: user:org, subject: user:tem, role: reporter, resource: event:e, expires_in: 7200s}
  - name: a gain in the hour between two expiries is a lengthening
    assign_role: {actor: user:tem, subject: user:tem, role: assignee, resource: incident:2}
    fails: ESCALATION
