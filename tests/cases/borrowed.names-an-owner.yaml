# A borrowed right names no lasting owner for a new resource.
policy: incidents-team
steps:
  - assign_role: {as_operator: true, subject: user:root, role: system_admin, resource: system:s}
  - assign_role: {actor: user:root, subject: user:tem, role: system_admin, resource: system:s, expires_in: 3600s}
  - create_resource: {actor: user:tem, resource: organization:o, parent: system:s, owner: user:tem2}
    fails: ESCALATION
