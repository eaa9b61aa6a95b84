# A date in an inviter's context moves on too.
policy: policies/invitations-date.yaml
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:tem, role: deputy, resource: tenant:t, condition: {name: until, context: {end: "2020-01-02"}}}
  - invite: {actor: user:tem, resource: tenant:t, role: deputy, context: {current_time: "2020-01-01"}}
    save: i
  - wait: 96h
  - accept_invite: {token: $i.token, subject: user:eve}
    fails: INVITER_LOST_AUTHORITY
