# Ann is in a group of one tenant by way of a team, and Bo is in a team by way of that tenant's other group.
policy: policies/nested-teams.yaml
steps:
  - write_relationships:
      writes:
        - {subject: platform:p, relation: parent, resource: tenant:staff}
        - {subject: platform:p, relation: parent, resource: tenant:shop}
        - {subject: user:olga, relation: owner, resource: tenant:staff}
        - {subject: user:sam, relation: owner, resource: tenant:shop}
        - {subject: user:boss, relation: boss, resource: platform:p}
        - {subject: tenant:staff, relation: parent, resource: group:help}
        - {subject: tenant:staff, relation: parent, resource: group:night}
        - {subject: group:help#member, relation: support, resource: platform:p}
        - {subject: team:x#member, relation: member, resource: group:help}
        - {subject: user:ann, relation: member, resource: team:x}
        - {subject: team:y#member, relation: support, resource: platform:p}
        - {subject: group:night#member, relation: member, resource: team:y}
        - {subject: user:bo, relation: member, resource: group:night}
        - {subject: user:cy, relation: member, resource: team:y}
        - {subject: user:boss, relation: lead, resource: team:y}

  - name: a reader above the tenants does not see into their groups, however those are nested
    list_members: {actor: user:boss, resource: platform:p, inherited: true, role: support}
    expect: {members: [{subject: group:help#member}, {subject: team:y#member}, {subject: user:cy}]}
  - list_memberships: {actor: user:boss, subject: user:ann, within: platform:p}
    expect: {memberships: []}
  - list_memberships: {actor: user:boss, subject: user:bo, within: platform:p}
    expect: {memberships: []}
  - list_memberships: {actor: user:boss, subject: user:cy, within: platform:p}
    expect: {memberships: [{resource: platform:p, via: team:y}]}
  - list_memberships: {actor: user:bo, subject: user:bo, resource_type: platform}
    expect: {memberships: [{resource: platform:p, via: team:y}]}

  - check: {subject: user:ann, resource: tenant:shop, allow: [billing.read]}
  - check: {subject: user:bo, resource: tenant:shop, allow: [billing.read]}
  - suspend_member: {as_operator: true, subject: user:ann, resource: tenant:staff}
  - suspend_member: {as_operator: true, subject: user:bo, resource: tenant:staff}
  - name: nothing comes by way of the tenant in which they are suspended
    check: {subject: user:ann, resource: tenant:shop, deny: [billing.read]}
  - check: {subject: user:bo, resource: tenant:shop, deny: [billing.read]}
  - check: {subject: user:ann, resource: team:x, allow: [member]}
  - list_subjects: {resource: platform:p, permission: support, subject_type: user}
    expect: {subjects: [user:cy]}
  - name: a group is nobody to suspend
    suspend_member: {as_operator: true, subject: group:help, resource: tenant:staff}
    fails: INVALID_FIELD
