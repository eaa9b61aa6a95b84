# An invitation does not take a kept role that its inviter could not take.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:bo, role: owner, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:tem, role: owner, resource: tenant:t, expires_in: 3600s}
  - assign_role: {actor: user:tem, subject: user:bo, role: contact, resource: tenant:t}
    fails: ESCALATION
  - invite: {actor: user:tem, resource: tenant:t, role: contact, email: bo@example.com}
    save: i
  - accept_invite: {token: $i.token, subject: user:bo, email: bo@example.com, replace_role: true}
    fails: ALREADY_MEMBER
