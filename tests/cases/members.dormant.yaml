policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:t}
  - create_resource: {actor: user:olga, resource: group:g, parent: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: viewer, resource: workspace:w}
  - assign_role: {actor: user:olga, subject: group:g#member, role: viewer, resource: workspace:w}
  - list_members: &viewers {actor: user:olga, resource: workspace:w, role: viewer}
    expect: {members: [{subject: user:ann, dormant: true}, {subject: group:g#member, dormant: false}]}
  - assign_role: {actor: user:olga, subject: user:ann, role: guest, resource: tenant:t}
  - list_members: *viewers
    expect: {members: [{subject: user:ann, dormant: false}, {subject: group:g#member}]}

  - suspend_member: {as_operator: true, subject: user:ann}
  - list_members: *viewers
    expect: {members: [{subject: user:ann, dormant: false, suspended: true}, {subject: group:g#member}]}
