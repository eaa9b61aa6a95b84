# A refused step on what an earlier step made is logged where that was to lie.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:olga, role: admin, resource: instance:i}
  - assign_role: {actor: user:olga, subject: user:ann, role: user, resource: instance:i}
  - batch_write:
      actor: user:ann
      steps:
        - create_resource: {resource: secret:s, parent: instance:i}
        - revoke_role: {subject: user:ann, role: owner, resource: secret:s}
    fails: LAST_HOLDER
  - list_audit_events: {as_operator: true, resource: instance:i, outcome: refused}
    expect: {events: [{action: RevokeRole}]}
  - name: but it is about a secret, and so not for the instance's admin
    list_audit_events: {actor: user:olga, resource: instance:i, outcome: refused}
    expect: {events: []}
