# A demoted inviter's link does not open again with a later role.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:max, role: operator, resource: tenant:t}
  - invite: {actor: user:max, resource: tenant:t, role: operator}
    save: i
  - assign_role: {actor: user:olga, subject: user:max, role: contact, resource: tenant:t}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
  - assign_role: {actor: user:olga, subject: user:max, role: member, resource: tenant:t}
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY

  - name: a demotion that leaves the right to send it closes nothing
    assign_role: {actor: user:olga, subject: user:max, role: owner, resource: tenant:t}
  - invite: {actor: user:max, resource: tenant:t, role: contact}
    save: j
  - assign_role: {actor: user:olga, subject: user:max, role: operator, resource: tenant:t}
  - accept_invite: {token: $j.token, subject: user:eve}
