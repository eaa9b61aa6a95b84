# The link of an inviter whose custom role was cut does not open again.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view, account:invite]}
  - assign_role: {actor: user:olga, subject: user:ann, role: X, resource: tenant:t}
  - invite: {actor: user:ann, resource: tenant:t, role: guest}
    save: i
  - update_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view]}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
  - update_role: {actor: user:olga, scope: tenant:t, name: X, resource_type: tenant, permissions: [workspace:view, account:invite]}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
