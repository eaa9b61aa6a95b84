# A refused creation of a secret does not show in the instance's log.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:olga, role: admin, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: user, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:bo, role: user, resource: instance:a}
  - create_resource: {actor: user:ann, resource: secret:diary, parent: instance:a}
  - create_resource: {actor: user:ann, resource: secret:diary, parent: instance:a, reason: my divorce lawyer's login}
    fails: RESOURCE_EXISTS
  - list_audit_events: {actor: user:olga, resource: instance:a, outcome: refused}
    expect: {events: []}
  - {remove_member: {actor: user:ann, subject: user:ann, resource: instance:a}, fails: LAST_HOLDER}
  - name: nor does a refused departure name what would be left with no owner
    list_audit_events: {actor: user:olga, resource: instance:a, outcome: refused}
    expect: {events: [{action: RemoveMember, refusal: LAST_HOLDER, detail: ""}]}
