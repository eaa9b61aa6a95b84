# The holders of a custom role that is cut are barred from earlier links.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view, workspace:create]}
  - assign_role: {actor: user:olga, subject: user:ann, role: X, resource: tenant:t}
  - invite: {actor: user:olga, resource: tenant:t, role: builder}
    save: i
  - update_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view]}
  - accept_invite: {token: $i.token, subject: user:ann, replace_role: true}
    fails: INVITE_REVOKED
