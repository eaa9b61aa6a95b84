# The details of an inherited row go by the rule where its grant lies.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:bob, role: builder, resource: tenant:t}
  - set_labels: {within: tenant:t, labels: [{object: user:tem, email: tem@example.com}]}
  - assign_role: {actor: user:olga, subject: user:tem, role: admin, resource: tenant:t, expires_in: 3600s}
  - list_members: {actor: user:bob, resource: tenant:t}
    fails: MISSING_PERMISSION
  - create_resource: {actor: user:bob, resource: workspace:mine, parent: tenant:t}
  - list_members: {actor: user:bob, resource: workspace:mine, inherited: true, subject: user:tem}
    expect: {members: [{email: "", granted_by: ""}]}
