# Every loss of a role bars earlier invitations. A promotion is no loss.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:w, parent: tenant:t}
  - create_resource: {actor: user:olga, resource: workspace:x, parent: tenant:t}
  - invite: {actor: user:olga, resource: workspace:w, role: owner, unlimited_uses: true}
    save: link
  - assign_role: {actor: user:olga, subject: user:up, role: guest, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:up, role: builder, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:up, role: viewer, resource: workspace:x}
  - revoke_role: {actor: user:olga, subject: user:up, role: viewer, resource: workspace:x}
  - accept_invite: {token: $link.token, subject: user:up}

  - assign_role: {actor: user:olga, subject: user:down, role: admin, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:down, role: guest, resource: tenant:t}
  - {accept_invite: {token: $link.token, subject: user:down}, fails: INVITE_REVOKED}

  - assign_role: {actor: user:olga, subject: user:brief, role: viewer, resource: workspace:w, expires_in: 1s}
  - wait: 1s
  - {accept_invite: {token: $link.token, subject: user:brief}, fails: INVITE_REVOKED}
  - invite: {actor: user:olga, resource: workspace:w, role: viewer}
    save: later
  - name: clearing the expired role away changes neither answer
    revoke_role: {actor: user:olga, subject: user:brief, role: viewer, resource: workspace:w}
  - {accept_invite: {token: $link.token, subject: user:brief}, fails: INVITE_REVOKED}
  - accept_invite: {token: $later.token, subject: user:brief}

  - name: an inviter who leaves by RevokeRole does not bring their link back either
    assign_role: {actor: user:olga, subject: user:max, role: admin, resource: tenant:t}
  - invite: {actor: user:max, resource: workspace:x, role: viewer}
    save: maxs
  - revoke_role: {actor: user:max, subject: user:max, role: admin, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:max, role: admin, resource: tenant:t}
  - {accept_invite: {token: $maxs.token, subject: user:eve}, fails: INVITER_LOST_AUTHORITY}
  - resend_invite: {actor: user:olga, invite_id: $maxs.invite_id}
    save: resent
  - accept_invite: {token: $resent.token, subject: user:eve}

  - {invite: {actor: user:olga, resource: tenant:t, role: guest, email: "*@example.com"}, fails: INVALID_FIELD}
  - invite: {actor: user:olga, resource: tenant:t, role: guest, email: no@example.com}
    save: declined
  - decline_invite: {invite_id: $declined.invite_id, email: no@example.com}
  - get_invite: {token: $declined.token}
    expect: {usable: false, unusable_reason: INVITE_DECLINED}
