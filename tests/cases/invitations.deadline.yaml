# The clock moves on in an invitation even if the deadline came with the request too.
policy: policies/until.yaml
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:tem, role: deputy, resource: tenant:t, condition: {name: until}}
  - invite: {actor: user:tem, resource: tenant:t, role: deputy, max_uses: 2, context: {current_time: "2020-01-01T00:00:00Z", end: "2020-01-01T01:00:00Z"}}
    save: i
  - accept_invite: {token: $i.token, subject: user:ann}
  - wait: 2h
  - {accept_invite: {token: $i.token, subject: user:eve}, fails: INVITER_LOST_AUTHORITY}
