# The link of an inviter who left the group that gave the right does not open again.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: guest, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: group:g, parent: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: group:g}
  - assign_role: {actor: user:olga, subject: "group:g#member", role: owner, resource: workspace:w}
  - invite: {actor: user:ann, resource: workspace:w, role: owner}
    save: i
  - remove_member: {actor: user:olga, subject: user:ann, resource: group:g}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: group:g}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
