policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - create_resource: {actor: user:ann, resource: tenant:b}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:a}
  - create_resource: {actor: user:olga, resource: group:eng, parent: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: admin, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ben, role: guest, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ben, role: member, resource: group:eng}
  - assign_role: {actor: user:olga, subject: group:eng#member, role: viewer, resource: workspace:w}
  - invite: {actor: user:ann, resource: tenant:a, role: builder, email: cy@example.test}
    save: anns
  - invite: {actor: user:olga, resource: workspace:w, role: owner}
    save: link

  - suspend_member: {actor: user:ben, subject: user:ann, resource: tenant:a}
    fails: MISSING_PERMISSION
  - suspend_member: {actor: user:olga, subject: user:ann}
    fails: INVALID_FIELD
  - suspend_member: {actor: user:olga, subject: user:ann, resource: workspace:w}
    fails: INVALID_FIELD
  - suspend_member: {actor: user:olga, subject: group:eng#member, resource: tenant:a}
    fails: INVALID_FIELD
  - suspend_member: {as_operator: true, subject: user:ann, resource: tenant:nowhere}
    fails: RESOURCE_NOT_FOUND
  - suspend_member: {actor: user:olga, subject: user:ann, resource: tenant:a, dry_run: true}
  - check: {subject: user:ann, resource: tenant:a, allow: [account:edit]}

  - suspend_member: {actor: user:olga, subject: user:ann, resource: tenant:a, reason: on leave}
  - suspend_member: {actor: user:olga, subject: user:ann, resource: tenant:a}
  - suspend_member: {actor: user:olga, subject: user:ben, resource: tenant:a}
  - check: {subject: user:ann, resource: tenant:a, deny: [account:edit, admin]}
  - check: {subject: user:ann, resource: workspace:w, deny: [workflow:view, owner]}
  - check: {subject: user:ben, resource: workspace:w, deny: [workflow:view]}
  - check: {subject: user:ann, resource: tenant:b, allow: [account:edit]}
  - check: {subject: user:ann, permission: admin, resource: tenant:a, explain: true}
    expect: {allowed: false, explanation: {missing: [the end of the suspension of user:ann], allowing_roles: []}}
  - name: not even a contextual relationship lets her in
    check:
      subject: user:ann
      permission: owner
      resource: workspace:w
      contextual_relationships: [{subject: user:ann, relation: owner, resource: workspace:w}]
    expect: {allowed: false}
  - list_permissions: {subject: user:ann, resource: tenant:a}
    expect: {roles: [], permissions: []}
  - list_resources: {subject: user:ann, permission: admin, resource_type: tenant}
    expect: {resources: [tenant:b]}
  - list_subjects: {resource: tenant:a, permission: admin, subject_type: user}
    expect: {subjects: [user:olga]}
  - list_subjects: {resource: group:eng, permission: member, subject_type: user}
    expect: {subjects: []}
  - list_memberships: {actor: user:ann, subject: user:ann}
    expect: {memberships: [{resource: tenant:b}]}
  - list_members: {actor: user:olga, resource: tenant:a}
    expect:
      total: 3
      members: [{subject: user:olga, suspended: false}, {subject: user:ann, suspended: true}, {subject: user:ben, suspended: true}]
  - read_relationships: {subject: user:ben}
    expect: {relationships: [{relation: guest}, {relation: member}]}

  - name: she does nothing there, not even leave
    revoke_role: {actor: user:ann, subject: user:ann, role: admin, resource: tenant:a}
    fails: MISSING_PERMISSION
  - remove_member: {actor: user:ann, subject: user:ann, resource: tenant:a}
    fails: MISSING_PERMISSION
  - reinstate_member: {actor: user:ann, subject: user:ann, resource: tenant:a}
    fails: MISSING_PERMISSION
  - create_resource: {actor: user:ann, resource: workspace:x, parent: tenant:a}
    fails: MISSING_PERMISSION
  - list_members: {actor: user:ann, resource: tenant:a}
    fails: MISSING_PERMISSION
  - accept_invite: {token: $link.token, subject: user:ann}
    fails: NOT_ELIGIBLE
  - accept_invite: {token: $anns.token, subject: user:cy, email: cy@example.test}
    fails: INVITER_LOST_AUTHORITY
  - list_invites: {actor: user:cy, email: cy@example.test}
    expect: {invites: []}

  - name: a suspended admin is no successor
    revoke_role: {actor: user:olga, subject: user:olga, role: admin, resource: tenant:a}
    fails: LAST_HOLDER
  - suspend_member: {actor: user:olga, subject: user:olga, resource: tenant:a}
    fails: LAST_HOLDER
  - suspend_member: {as_operator: true, subject: user:olga, resource: tenant:a}
  - check: {subject: user:olga, resource: tenant:a, deny: [admin]}
  - reinstate_member: {as_operator: true, subject: user:olga, resource: tenant:a}

  - reinstate_member: {actor: user:olga, subject: user:ann, resource: tenant:a}
  - reinstate_member: {actor: user:olga, subject: user:ann, resource: tenant:a}
  - check: {subject: user:ann, resource: workspace:w, allow: [owner]}
  - accept_invite: {token: $anns.token, subject: user:cy, email: cy@example.test}
  - list_audit_events: {actor: user:olga, resource: tenant:a, subject: user:ann, outcome: changed, action: SuspendMember}
    expect: {events: [{actor: user:olga, reason: on leave, changes: [{suspension: {subject: user:ann, lifted: false}}]}]}

  - name: a removal is no way out of a suspension
    remove_member: {actor: user:olga, subject: user:ben, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:ben, role: builder, resource: tenant:a}
  - check: {subject: user:ben, resource: tenant:a, deny: [builder]}

  - name: a manager cannot take from an admin, nor give back, what they lack
    create_role: {actor: user:olga, scope: tenant:a, name: People, resource_type: tenant, permissions: [account:edit]}
  - assign_role: {actor: user:olga, subject: user:pat, role: People, resource: tenant:a}
  - suspend_member: {actor: user:pat, subject: user:ann, resource: tenant:a}
    fails: ESCALATION
  - reinstate_member: {actor: user:pat, subject: user:ben, resource: tenant:a}
    fails: ESCALATION

  - suspend_member: {as_operator: true, subject: user:ann}
  - check: {subject: user:ann, resource: tenant:b, deny: [admin]}
  - create_resource: {actor: user:ann, resource: tenant:c}
    fails: MISSING_PERMISSION
  - name: a tenant's admin does not lift it
    reinstate_member: {actor: user:olga, subject: user:ann, resource: tenant:a}
    fails: PRECONDITION_FAILED
  - check: {subject: user:ann, resource: tenant:a, deny: [admin]}
  - reinstate_member: {as_operator: true, subject: user:ann}
  - check: {subject: user:ann, resource: tenant:b, allow: [admin]}

  - name: a reused id inherits no suspension
    delete_resource: {as_operator: true, resource: tenant:a}
  - create_resource: {as_operator: true, resource: tenant:a, owner: user:ben}
  - check: {subject: user:ben, resource: tenant:a, allow: [admin]}
  - suspend_member: {actor: user:ben, subject: user:dee, resource: tenant:a}
  - delete_subject: {subject: user:dee}
  - assign_role: {actor: user:ben, subject: user:dee, role: guest, resource: tenant:a}
  - check: {subject: user:dee, resource: tenant:a, allow: [guest]}
