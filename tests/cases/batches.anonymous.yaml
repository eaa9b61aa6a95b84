# No other step may name the actor of an anonymous one.
policy: incidents-team
steps:
  - assign_role: {as_operator: true, subject: user:root, role: system_admin, resource: system:s}
  - create_resource: {actor: user:root, resource: organization:o, parent: system:s, owner: user:olga}
  - create_resource: {actor: user:olga, resource: event:e, parent: organization:o}
  - assign_role: {actor: user:olga, subject: user:rita, role: reporter, resource: event:e}
  - batch_write:
      actor: user:rita
      steps:
        - create_resource: {resource: incident:i, parent: event:e, anonymous: true}
        - revoke_role: {subject: user:rita, role: reporter, resource: event:e}
    fails: INVALID_FIELD
