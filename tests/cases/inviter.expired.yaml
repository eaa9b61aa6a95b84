# The link of an inviter whose role expired does not open again with a later role.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:max, role: operator, resource: tenant:t, expires_in: 3600s}
  - invite: {actor: user:max, resource: tenant:t, role: operator}
    save: i
  - wait: 2h
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
  - assign_role: {actor: user:olga, subject: user:max, role: member, resource: tenant:t}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
