policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:a}
  - create_resource: {actor: user:olga, resource: group:eng, parent: tenant:a}
  - set_seats: {actor: user:olga, resource: tenant:a, seats: 100}
    fails: MISSING_PERMISSION
  - set_seats: {as_operator: true, resource: tenant:nowhere, seats: 3}
    fails: RESOURCE_NOT_FOUND
  - set_seats: {as_operator: true, resource: tenant:a, seats: 3}
  - assign_role: {actor: user:olga, subject: user:gone, role: guest, resource: tenant:a, expires_in: 1s}
  - wait: 1s
  - assign_role: {actor: user:olga, subject: user:ann, role: guest, resource: tenant:a}
  - name: an expired role takes no seat, and a second role no other
    assign_role: {actor: user:olga, subject: user:ann, role: builder, resource: tenant:a, expires_in: 3600s, keep_current: true}
  - assign_role: {actor: user:olga, subject: user:ben, role: guest, resource: tenant:a}
  - list_members: {actor: user:olga, resource: tenant:a}
    expect: {total: 4, seats: 3, seats_used: 3}
  - assign_role: {actor: user:olga, subject: user:gone, role: guest, resource: tenant:a}
    fails: SEATS_FULL
  - write_relationships: {writes: [{subject: user:cy, relation: guest, resource: tenant:a}]}
    fails: SEATS_FULL
  - invite: {actor: user:olga, resource: tenant:a, role: guest}
    save: link
  - accept_invite: {token: $link.token, subject: user:cy}
    fails: SEATS_FULL
  - name: the suspended keep their seats
    suspend_member: {actor: user:olga, subject: user:ben, resource: tenant:a}
  - accept_invite: {token: $link.token, subject: user:cy}
    fails: SEATS_FULL
  - remove_member: {actor: user:olga, subject: user:ben, resource: tenant:a}
  - accept_invite: {token: $link.token, subject: user:cy}

  - name: lowering it removes nobody, and roles can still be changed
    set_seats: {as_operator: true, resource: tenant:a, seats: 1}
  - assign_role: {actor: user:olga, subject: user:cy, role: builder, resource: tenant:a}
  - list_members: {actor: user:olga, resource: tenant:a}
    expect: {seats: 1, seats_used: 3}
  - name: a tenant's limit is not its workspaces'
    assign_role: {actor: user:olga, subject: group:eng#member, role: viewer, resource: workspace:w, dry_run: true}
  - set_seats: {as_operator: true, resource: workspace:w, seats: 2}
  - assign_role: {actor: user:olga, subject: group:eng#member, role: viewer, resource: workspace:w}
    fails: SEATS_FULL
  - assign_role: {actor: user:olga, subject: user:ann, role: viewer, resource: workspace:w}
  - assign_role: {actor: user:olga, subject: user:ann, role: contributor, resource: workspace:w}
  - assign_role: {actor: user:olga, subject: user:cy, role: viewer, resource: workspace:w}
    fails: SEATS_FULL
  - set_seats: {as_operator: true, resource: tenant:a, seats: 0}
  - assign_role: {actor: user:olga, subject: user:dee, role: guest, resource: tenant:a}
  - list_members: {actor: user:olga, resource: tenant:a}
    expect: {seats: 0}

  - name: a reused id inherits no limit
    delete_resource: {actor: user:olga, resource: workspace:w}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:a}
  - assign_role: {actor: user:olga, subject: group:eng#member, role: viewer, resource: workspace:w}
