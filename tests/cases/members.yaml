policy: workspaces
steps:
  - batch_write:
      actor: user:olga
      steps:
        - create_resource: {resource: tenant:a}
        - create_resource: {resource: group:eng, parent: tenant:a}
        - assign_role: {subject: user:ann, role: builder, resource: tenant:a}
        - assign_role: {subject: user:ben, role: guest, resource: tenant:a}
        - assign_role: {subject: user:ÉMILE, role: consumer, resource: tenant:a}
        - assign_role: {subject: user:ben, role: member, resource: group:eng, expires_at: "2999-01-01T00:00:00Z"}
        - assign_role: {subject: user:ÉMILE, role: member, resource: group:eng}
  - create_resource: {actor: user:ann, resource: workspace:w, parent: tenant:a}
  - create_resource: {actor: user:olga, resource: workspace:x, parent: tenant:a}
  - create_resource: {actor: user:olga, resource: case:1, parent: workspace:w}
  - create_resource: {actor: user:olga, resource: case:2, parent: workspace:x}
  - create_resource: {actor: user:ben, resource: tenant:b}
  - assign_role: {actor: user:ann, subject: group:eng#member, role: viewer, resource: workspace:w, reason: the team}
  - set_labels:
      labels:
        - {object: user:ann, name: "Ann 100%_sure", email: Ann@Example.test}
        - {object: user:ben, name: Ben Ünal}
        - {object: tenant:a, name: Acme}
        - {object: workspace:w, name: Website}
        - {object: group:eng, name: Engineering}
  - set_labels: {labels: [{object: user:ben, email: ben@example.test}]}
  - set_labels: {labels: [{object: usr:ben, name: Ben}]}
    fails: UNKNOWN_NAME

  - list_members: {actor: user:olga, resource: tenant:a, search: ÜNAL}
    expect: {total: 1, members: [{subject: user:ben, name: Ben Ünal, email: ben@example.test, resource: tenant:a}]}
  - list_members: {actor: user:olga, resource: tenant:a, search: émi}
    expect: {members: [{subject: user:ÉMILE}]}
  - list_members: {actor: user:olga, resource: tenant:a, search: "@EXAMPLE", page_size: 1}
    expect: {total: 2}
  - name: a search is text
    list_members: {actor: user:olga, resource: tenant:a, search: "%_"}
    expect: {members: [{subject: user:ann}]}
  - list_members: {actor: user:olga, resource: tenant:a, search: "a.n"}
    expect: {total: 0}
  - list_members: {actor: user:olga, resource: tenant:a, search: user}
    expect: {total: 0}
  - list_members: {actor: user:olga, resource: tenant:a, search: "user:ol"}
    expect: {total: 1}
  - list_members: {actor: user:olga, resource: tenant:a, role: guest}
    expect: {total: 1, members: [{subject: user:ben}]}
  - list_members: {actor: user:olga, resource: tenant:a, role: gest}
    fails: UNKNOWN_NAME
  - list_members: {actor: user:eve, resource: tenant:a, role: gest}
    fails: MISSING_PERMISSION
  - list_members: {actor: user:olga, resource: tenant:a, subject: user:olga, with_actions: true}
    expect: {members: [{can_assign: [admin], can_revoke: false, can_remove: false}]}
  - list_members: {actor: user:olga, resource: tenant:a, subject: user:ben, with_actions: true}
    expect: {members: [{can_assign: [admin, builder, consumer, guest], can_revoke: true, can_remove: true}]}

  - name: a consumer's roles on workspaces count for nothing, so Émile is not among them
    list_members: {actor: user:olga, resource: workspace:w, inherited: true}
    expect:
      total: 4
      members:
        - {subject: user:ann, role: owner, resource: workspace:w, via: ""}
        - {subject: user:olga, role: admin, resource: tenant:a, effective_role: owner}
        - {subject: group:eng#member, role: viewer, name: Engineering}
        - {subject: user:ben, role: viewer, via: group:eng, name: Ben Ünal, reason: the team, expires_at: "2999-01-01T00:00:00Z"}
  - list_members: {actor: user:ann, resource: workspace:w, inherited: true, role: owner}
    expect: {members: [{subject: user:ann}, {subject: user:olga}]}
  - list_members: {actor: user:olga, resource: workspace:w, inherited: true, search: ben@}
    expect: {total: 1, members: [{subject: user:ben}]}

  - list_memberships: {actor: user:ben, subject: user:ben, resource_type: tenant}
    expect: {memberships: [{resource: tenant:a, role: guest, name: Acme}, {resource: tenant:b, role: admin}]}
  - list_memberships: {actor: user:olga, subject: user:ben, within: tenant:a}
    expect:
      memberships:
        - {resource: tenant:a}
        - {resource: group:eng}
        - {resource: workspace:w, role: viewer, via: group:eng, expires_at: "2999-01-01T00:00:00Z", dormant: false}
  - list_memberships: {actor: user:ÉMILE, subject: user:ÉMILE, resource_type: workspace}
    expect: {memberships: [{dormant: true}]}
  - list_memberships: {actor: user:olga, subject: user:ben}
    fails: MISSING_PERMISSION
  - list_memberships: {actor: user:olga, subject: user:ben, within: tenant:b}
    fails: MISSING_PERMISSION

  - list_children: {actor: user:olga, resource: tenant:a, resource_type: workspace}
    expect: {resources: [workspace:w, workspace:x], names: {"workspace:w": Website}}
  - list_children: {actor: user:olga, resource: tenant:a}
    expect: {resources: [group:eng, workspace:w, workspace:x]}
  - list_children: {actor: user:olga, resource: tenant:a, resource_type: case}
    fails: INVALID_FIELD
  - list_children: {actor: user:ben, resource: tenant:a}
    fails: MISSING_PERMISSION
  - list_resources: {subject: user:olga, permission: case.view, resource_type: case, within: workspace:x}
    expect: {resources: [case:2]}
  - list_resources: {subject: user:ben, permission: account:view, resource_type: tenant, within: tenant:b}
    expect: {resources: [tenant:b]}
  - list_resources: {subject: user:olga, permission: case.view, resource_type: case, within: workspace:nowhere}
    expect: {resources: []}

  - create_role: {actor: user:olga, scope: tenant:a, name: Runner, resource_type: workspace, permissions: [workflow:execute], request_id: r}
  - create_role: {actor: user:olga, scope: tenant:a, name: Runner, resource_type: workspace, permissions: [workflow:execute], request_id: r}
  - create_role: {actor: user:olga, scope: tenant:a, name: Reviewer, resource_type: tenant, permissions: [account:view]}
  - assign_role: {actor: user:ann, subject: user:ben, role: Runner, resource: workspace:w, reason: on call}
  - name: whoever assigns on a workspace sees the custom roles for it
    list_roles: {actor: user:ann, scope: workspace:w}
    expect:
      roles:
        - {name: owner, holders: 1, can_assign: true, can_invite: true}
        - {name: contributor, holders: 0}
        - {name: viewer, holders: 1}
        - {name: case_guest}
        - {name: Runner, custom: true, holders: 1, can_assign: true}
  - name: account:view lists the tenant's members and roles, and changes nothing
    assign_role: {actor: user:olga, subject: user:rev, role: Reviewer, resource: tenant:a}
  - list_members: {actor: user:rev, resource: tenant:a, subject: user:ben, with_actions: true}
    expect: {members: [{can_assign: [], can_revoke: false, can_remove: false}]}
  - list_roles: {actor: user:rev, scope: tenant:a, page_size: 1}
    expect: {roles: [{name: admin, holders: 1, can_assign: false, can_invite: false}]}
  - list_memberships: {actor: user:rev, subject: user:ben, within: tenant:a}
    expect: {memberships: [{resource: tenant:a}]}

  - invite: {actor: user:ann, resource: workspace:w, role: Runner, email: cy@example.test}
    save: pending
  - invite: {actor: user:ann, resource: workspace:w, role: Runner, email: ann2@example.test}
    save: barred
  - assign_role: {actor: user:ann, subject: user:dee, role: Runner, resource: workspace:w}
  - assign_role: {actor: user:ann, subject: user:dee, role: viewer, resource: workspace:w}
  - revoke_role: {actor: user:ann, subject: user:dee, role: Runner, resource: workspace:w}
  - update_role: {actor: user:ann, scope: tenant:a, name: Runner, new_name: Operator}
    fails: MISSING_PERMISSION
  - update_role: {actor: user:olga, scope: tenant:a, name: Runner, new_name: Reviewer}
    fails: ROLE_EXISTS
  - update_role: {actor: user:olga, scope: tenant:a, name: Runner, new_name: owner}
    fails: ROLE_EXISTS
  - update_role: {actor: user:olga, scope: tenant:a, name: Runner, new_name: Operator}
  - check: {subject: user:ben, resource: workspace:w, allow: [Operator, workflow:execute]}
  - list_members: {actor: user:olga, resource: workspace:w, subject: user:ben}
    expect: {members: [{role: Operator, granted_by: user:ann, reason: on call}]}
  - name: a new role of the old name gets none of its invitations
    create_role: {actor: user:olga, scope: tenant:a, name: Runner, resource_type: workspace, permissions: [workspace:edit]}
  - accept_invite: {token: $pending.token, subject: user:cy, email: cy@example.test}
    expect: {role: Operator, dormant: true}
  - name: and a removal follows it too
    accept_invite: {token: $barred.token, subject: user:dee, email: ann2@example.test}
    fails: INVITE_REVOKED
  - invite: {actor: user:ann, resource: workspace:w, role: Operator}
    save: narrow
  - name: widening it on the way revokes them
    update_role: {actor: user:olga, scope: tenant:a, name: Operator, new_name: Boss, permissions: [workflow:execute, workflow:edit]}
  - get_invite: {token: $narrow.token}
    expect: {unusable_reason: INVITE_REVOKED}

  - name: a reused id inherits no label, and an erased person leaves none
    delete_resource: {actor: user:olga, resource: workspace:w}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:a}
  - list_children: {actor: user:olga, resource: tenant:a, resource_type: workspace}
    expect: {names: {}}
  - delete_subject: {subject: user:ann}
  - assign_role: {actor: user:olga, subject: user:ann, role: guest, resource: tenant:a}
  - list_members: {actor: user:olga, resource: tenant:a, subject: user:ann}
    expect: {members: [{name: "", email: ""}]}
