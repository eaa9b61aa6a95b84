# A longer term keeps a temporary role awake.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:t}
  - create_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view, account:invite, account:edit]}
  - assign_role: {actor: user:olga, subject: user:ivy, role: X, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ex, role: guest, resource: tenant:t, expires_in: 3600s}
  - assign_role: {actor: user:olga, subject: user:ex, role: owner, resource: workspace:w, expires_in: 864000s}
  - assign_role: {actor: user:ivy, subject: user:ex, role: guest, resource: tenant:t}
    fails: ESCALATION
  - wait: 2h
  - check: {subject: user:ex, resource: workspace:w, deny: [workspace:delete]}
