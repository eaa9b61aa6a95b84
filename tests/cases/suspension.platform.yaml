policy: policies/platform.yaml
steps:
  - write_relationships:
      writes:
        - {subject: platform:p, relation: parent, resource: tenant:staff}
        - {subject: platform:p, relation: parent, resource: tenant:shop}
        - {subject: user:olga, relation: owner, resource: tenant:staff}
        - {subject: user:sam, relation: owner, resource: tenant:shop}
        - {subject: user:max, relation: manager, resource: tenant:shop}
        - {subject: tenant:staff, relation: parent, resource: group:help}
        - {subject: tenant:staff, relation: parent, resource: group:out}
        - {subject: tenant:shop, relation: parent, resource: page:home}
        - {subject: "user:*", relation: reader, resource: page:home}
        - {subject: group:help#member, relation: support, resource: platform:p}
        - {subject: group:out#member, relation: barred, resource: platform:p}
        - {subject: user:ann, relation: member, resource: group:help}
        - {subject: user:ben, relation: member, resource: group:out}
        - {subject: user:ben, relation: reader, resource: platform:p}
        - {subject: user:cy, relation: reader, resource: platform:p}
  - check: {subject: user:ann, resource: tenant:shop, allow: [billing.read]}
  - name: what she inherits there is more than a manager has
    suspend_member: {actor: user:max, subject: user:ann, resource: tenant:shop}
    fails: ESCALATION

  - suspend_member: {as_operator: true, subject: user:ann, resource: tenant:staff}
  - suspend_member: {as_operator: true, subject: user:ben, resource: tenant:staff}
  - suspend_member: {as_operator: true, subject: user:cy, resource: tenant:staff}
  - name: a group in the tenant gives nothing outside it
    check: {subject: user:ann, resource: platform:p, deny: [tickets.read, support]}
  - check: {subject: user:ann, resource: tenant:shop, deny: [billing.read]}
  - check: {subject: user:ann, permission: support, resource: platform:p, explain: true}
    expect: {allowed: false}
  - list_permissions: {subject: user:ann, resource: platform:p}
    expect: {roles: []}
  - name: but it still blocks
    check: {subject: user:ben, resource: platform:p, deny: [tickets.read]}
  - check: {subject: user:cy, resource: platform:p, allow: [tickets.read]}
  - list_subjects: {resource: platform:p, permission: tickets.read, subject_type: user}
    expect: {subjects: [user:cy]}

  - name: everyone is not the suspended, though they have no role anywhere
    suspend_member: {actor: user:sam, subject: user:troll, resource: tenant:shop}
  - suspend_member: {as_operator: true, subject: user:spammer}
  - check: {subject: user:troll, resource: page:home, deny: [reader]}
  - check: {subject: user:spammer, resource: page:home, deny: [reader]}
  - check: {subject: user:ann, resource: page:home, allow: [reader]}
  - list_subjects: {resource: page:home, permission: reader, subject_type: user}
    expect: {subjects: ["user:*"], excluded: [user:troll, user:spammer]}
