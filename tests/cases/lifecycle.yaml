# What happens when things end, and when their names are used again.
policy: workspaces
steps:
  - create_resource: {actor: user:old, resource: tenant:t, reason: first life}
  - create_resource: {actor: user:old, resource: workspace:w, parent: tenant:t}
  - create_resource: {actor: user:old, resource: group:g, parent: tenant:t}
  - assign_role: {actor: user:old, subject: user:mem, role: guest, resource: tenant:t}
  - assign_role: {actor: user:old, subject: user:mem, role: member, resource: group:g}
  - assign_role: {actor: user:old, subject: group:g#member, role: viewer, resource: workspace:w}
  - list_subjects: {resource: workspace:w, permission: table:view, subject_type: group#member}
    expect: {subjects: [group:g#member]}

  # A custom role is deleted, and its name reused.
  - create_role: {actor: user:old, scope: tenant:t, name: Helper, resource_type: workspace, permissions: [table:view]}
  - create_role: {actor: user:old, scope: tenant:t, name: Helper, resource_type: workspace, permissions: [table:view]}
    fails: ALREADY_EXISTS
  - create_role: {actor: user:old, scope: tenant:t, name: owner, resource_type: workspace, permissions: [table:view]}
    fails: ALREADY_EXISTS
  - assign_role: {actor: user:old, subject: user:mem, role: Helper, resource: workspace:w, expires_in: 1s}
  - invite: {actor: user:old, resource: workspace:w, role: Helper}
    save: helper
  - invite: {actor: user:old, resource: tenant:t, role: guest, email: ann@example.test, expires_in: 1s}
    save: lapsed
  - wait: 1100ms
  - delete_role: {actor: user:old, scope: tenant:t, name: Helper}
  - create_role: {actor: user:old, scope: tenant:t, name: Helper, resource_type: workspace, permissions: [workspace:delete]}
  - check: {subject: user:mem, resource: workspace:w, deny: [workspace:delete, Helper]}
  - accept_invite: {token: $helper.token, subject: user:mem}
    fails: INVITE_REVOKED
  - assign_role: {actor: user:old, subject: group:g#member, role: Helper, resource: workspace:w}
  - check: {subject: user:mem, resource: workspace:w, allow: [workspace:delete, Helper]}
  - list_resources: {subject: user:mem, permission: Helper, resource_type: workspace}
    expect: {resources: [workspace:w]}
  - name: narrowing a role keeps its invitations
    create_role: {actor: user:old, scope: tenant:t, name: Wide, resource_type: workspace, permissions: [table:view, table:edit]}
  - invite: {actor: user:old, resource: workspace:w, role: Wide}
    save: wide
  - update_role: {actor: user:old, scope: tenant:t, name: Wide, resource_type: workspace, permissions: [table:view]}
  - get_invite: {token: $wide.token}
    expect: {usable: true, role: Wide, resource: workspace:w}

  # An invitation expired, and the same address is invited again.
  - get_invite: {token: $lapsed.token}
    expect: {usable: false, unusable_reason: INVITE_EXPIRED}
  - invite: {actor: user:old, resource: tenant:t, role: guest, email: ann@example.test}
    save: again
  - name: an invitation to an address needs that address
    accept_invite: {token: $again.token, subject: user:ann}
    fails: INVITE_WRONG_RECIPIENT
  - accept_invite: {token: $again.token, subject: user:ann, email: ANN@example.test, dry_run: true}
  - check: {subject: user:ann, resource: tenant:t, deny: [workspace:view]}
  - accept_invite: {token: $again.token, subject: user:ann, email: ANN@example.test}

  # A reused id inherits nothing.
  - delete_resource: {actor: user:old, resource: group:g}
  - create_resource: {actor: user:old, resource: group:g, parent: tenant:t}
  - assign_role: {actor: user:old, subject: user:mem, role: member, resource: group:g}
  - check: {subject: user:mem, resource: workspace:w, deny: [table:view]}
  - invite: {actor: user:old, resource: tenant:t, role: admin}
    save: stale
  - delete_resource: {actor: user:old, resource: tenant:t}
    fails: MISSING_PERMISSION
  - delete_resource: {as_operator: true, resource: tenant:t}
  - create_resource: {as_operator: true, resource: tenant:t, owner: user:new}
  - create_resource: {actor: user:new, resource: workspace:w, parent: tenant:t}
  - assign_role: {actor: user:new, subject: user:old, role: admin, resource: tenant:t}
  - accept_invite: {token: $stale.token, subject: user:x}
    fails: NOT_FOUND
  - list_invites: {actor: user:new, resource: tenant:t}
    expect: {invites: []}
  - assign_role: {actor: user:new, subject: user:new, role: Helper, resource: workspace:w}
    fails: INVALID_ARGUMENT
  - list_audit_events: {actor: user:new, resource: tenant:t, filter_actor: user:old}
    expect: {events: []}
  - check: {subject: user:mem, resource: tenant:t, deny: [workspace:view]}

  # An operator skips no invariant.
  - assign_role: {as_operator: true, subject: user:x, role: guest, resource: tenant:unowned}
    fails: LAST_HOLDER
  - create_resource: {as_operator: true, resource: tenant:unowned}
    fails: LAST_HOLDER
  - create_resource: {as_operator: true, resource: workspace:x, parent: tenant:missing}
    fails: NOT_FOUND
  - write_relationships: {writes: [{resource: tenant:t, relation: guest, subject: user:old}]}
    fails: ALREADY_MEMBER
  - create_resource: {actor: user:far, resource: tenant:far}
  - write_relationships: {writes: [{resource: workspace:w, relation: parent, subject: tenant:far}]}
    fails: CROSS_TENANT
  - write_relationships:
      writes: [{resource: tenant:t, relation: guest, subject: user:y}]
      preconditions: [{relationship: {resource: tenant:t, relation: admin, subject: user:old}, must_not_exist: true}]
    fails: PRECONDITION_FAILED
  - name: a delete that names nothing removes nothing
    write_relationships: {deletes: [{}]}
    fails: INVALID_ARGUMENT

  # Erasure.
  - invite: {actor: user:old, resource: tenant:t, role: guest}
    save: theirs
  - invite: {actor: user:new, resource: tenant:t, role: guest, email: Old@example.test}
    save: to_them
  - delete_subject: {subject: user:far}
    fails: LAST_HOLDER
  - delete_subject: {subject: user:old, email: old@example.test}
  - read_relationships: {subject: user:old}
    expect: {relationships: []}
  - list_invites: {actor: user:new, resource: tenant:t}
    expect: {invites: []}
