# A repeated request gets a new token only while the invitation is as it was sent.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: operator, resource: tenant:t}
  - invite: &by_ann {actor: user:ann, resource: tenant:t, role: contact, request_id: r1}
    save: first
  - suspend_member: {actor: user:olga, subject: user:ann, resource: tenant:t}
  - invite: *by_ann
    expect: {token: ""}
  - get_invite: {token: $first.token}

  - invite: &by_olga {actor: user:olga, resource: tenant:t, role: contact, request_id: r2}
    save: second
  - resend_invite: {as_operator: true, invite_id: $second.invite_id, expires_in: 3600s}
    save: resent
  - invite: *by_olga
    expect: {token: ""}
  - accept_invite: {token: $resent.token, subject: user:cy}
