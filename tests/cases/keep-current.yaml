policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: analyst, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: operator, resource: tenant:a, keep_current: true}
    fails: INVALID_FIELD
  - assign_role: {actor: user:olga, subject: user:ann, role: owner, resource: tenant:a, keep_current: true, expires_in: 3600s}
  - list_permissions: {subject: user:ann, resource: tenant:a}
    expect: {roles: [analyst, owner]}
  - name: the loan does not better the role beneath it
    assign_role: {actor: user:ann, subject: user:ann, role: operator, resource: tenant:a}
    fails: ESCALATION
  - assign_role: {actor: user:ann, subject: user:ann, role: operator, resource: tenant:a, keep_current: true, expires_in: 7200s}
    fails: ESCALATION
  - assign_role: {actor: user:ann, subject: user:ann, role: owner, resource: tenant:a, keep_current: true, expires_in: 7200s}
    fails: ESCALATION
  - name: nor is it a handover
    revoke_role: {actor: user:olga, subject: user:olga, role: owner, resource: tenant:a}
    fails: LAST_HOLDER
  - name: the lasting role is not shortened
    assign_role: {actor: user:olga, subject: user:olga, role: owner, resource: tenant:a, keep_current: true, expires_in: 1s}
  - name: another temporary role takes the place of the first
    assign_role: {actor: user:olga, subject: user:ann, role: operator, resource: tenant:a, keep_current: true, expires_in: 1s}
  - wait: 1s
  - list_members: {actor: user:olga, resource: tenant:a}
    expect: {total: 2, members: [{subject: user:olga, role: owner}, {subject: user:ann, role: analyst}]}
  - name: a raw write still gives no second role
    write_relationships: {writes: [{subject: user:ann, relation: auditor, resource: tenant:a, expires_at: "2999-01-01T00:00:00Z"}]}
    fails: ALREADY_MEMBER
  - assign_role: {actor: user:olga, subject: user:ann, role: auditor, resource: tenant:a, keep_current: true, expires_in: 3600s}
  - name: a plain assignment replaces both
    assign_role: {actor: user:olga, subject: user:ann, role: contact, resource: tenant:a}
  - list_permissions: {subject: user:ann, resource: tenant:a}
    expect: {roles: [contact]}
