# What a deleted group had, its people lose.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: guest, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: group:g, parent: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: group:g}
  - assign_role: {actor: user:olga, subject: "group:g#member", role: contributor, resource: workspace:w}
  - invite: {actor: user:olga, resource: workspace:w, role: contributor}
    save: i
  - delete_resource: {actor: user:olga, resource: group:g}
  - accept_invite: {token: $i.token, subject: user:ann}
    fails: INVITE_REVOKED
