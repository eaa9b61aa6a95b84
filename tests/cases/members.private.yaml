# Nothing is told of a group, or of a custom role, that the reader could not list.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_role: {actor: user:olga, scope: tenant:t, name: Layoffs, resource_type: tenant, permissions: [account:view]}
  - batch_write:
      actor: user:olga
      steps:
        - create_resource: {resource: group:g, parent: tenant:t}
        - assign_role: {subject: user:ann, role: guest, resource: tenant:t}
        - assign_role: {subject: user:ann, role: member, resource: group:g}
        - assign_role: {subject: user:bob, role: builder, resource: tenant:t}
  - create_resource: {actor: user:bob, resource: workspace:w, parent: tenant:t}
  - assign_role: {actor: user:bob, subject: "group:g#member", role: viewer, resource: workspace:w, reason: mine}
  - {list_memberships: {actor: user:bob, subject: user:ann, within: workspace:w}, expect: {memberships: []}}
  - {list_memberships: {actor: user:olga, subject: user:ann, within: workspace:w}, expect: {memberships: [{via: group:g}]}}
  - list_members: {actor: user:bob, resource: workspace:w, role: viewer, inherited: true}
    expect: {total: 1, members: [{granted_by: user:bob, reason: ""}]}
  - list_members: {actor: user:olga, resource: workspace:w, role: viewer, inherited: true}
    expect: {total: 2, members: [{subject: "group:g#member", reason: mine}, {subject: user:ann}]}

  - check: {subject: user:ann, resource: tenant:t, deny: [Layoffs]}
  - check: {subject: user:ann, permission: "account:view", resource: tenant:t, explain: true}
    expect: {explanation: {allowing_roles: [{role: admin}]}}
  - {check: {subject: user:zed, permission: Layoffs, resource: tenant:none}, fails: UNKNOWN_NAME}
  - {list_resources: {subject: user:zed, permission: Layoffs, resource_type: tenant}, fails: UNKNOWN_NAME}
