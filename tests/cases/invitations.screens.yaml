policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - create_resource: {actor: user:sam, resource: tenant:b}
  - set_labels: {labels: [{object: tenant:a, name: Acme}, {object: user:olga, name: Olga}]}
  - assign_role: {actor: user:olga, subject: user:mia, role: member, resource: tenant:a}
  - invite: {actor: user:olga, resource: tenant:a, role: owner, email: Ann@Example.test}
    save: owner
  - invite: {actor: user:sam, resource: tenant:b, role: analyst, email: ann@example.test}
    save: other
  - list_invites: {actor: user:ann, email: ANN@example.test}
    expect: {invites: [{resource: tenant:a, resource_name: Acme, inviter_name: Olga}, {resource: tenant:b}]}
  - list_invites: {actor: user:ann, email: ann@example.test, resource: tenant:a}
    fails: INVALID_FIELD

  - name: nobody replaces or resends what they could not send
    invite: {actor: user:mia, resource: tenant:a, email: ann@example.test, replace: true}
    fails: RANK_TOO_LOW
  - resend_invite: {actor: user:mia, invite_id: $owner.invite_id}
    fails: RANK_TOO_LOW
  - resend_invite: {actor: user:sam, invite_id: $owner.invite_id}
    fails: MISSING_PERMISSION
  - invite: {actor: user:olga, resource: tenant:a, replace: true}
    fails: INVALID_FIELD
  - invite: {actor: user:olga, resource: tenant:a, role: analyst, email: ann@example.test, replace: true, expires_in: 1s}
    save: second
  - get_invite: {token: $owner.token}
    expect: {unusable_reason: INVITE_REVOKED}
  - resend_invite: {actor: user:olga, invite_id: $owner.invite_id}
    fails: INVITE_REVOKED
  - wait: 1s
  - list_invites: {actor: user:ann, email: ann@example.test}
    expect: {invites: [{resource: tenant:b}]}
  - resend_invite: {actor: user:mia, invite_id: $second.invite_id}
    expect: {invite_id: $second.invite_id}
    save: resent
  - get_invite: {token: $second.token}
    fails: INVITE_NOT_FOUND
  - get_invite: {token: $resent.token}
    expect: {usable: true, invite: {inviter: user:mia}}

  - accept_invite: {invite_id: $second.invite_id, subject: user:eve, email: eve@example.test}
    fails: INVITE_WRONG_RECIPIENT
  - accept_invite: {invite_id: $second.invite_id, subject: user:eve}
    fails: INVITE_WRONG_RECIPIENT
  - accept_invite: {invite_id: $second.invite_id, subject: user:ann, email: ann@example.test}
    expect: {role: analyst, dormant: false}
  - list_members: {actor: user:olga, resource: tenant:a, subject: user:ann}
    expect: {members: [{email: ann@example.test, granted_by: user:mia}]}
  - resend_invite: {actor: user:olga, invite_id: $second.invite_id}
    fails: INVITE_USED_UP
  - decline_invite: {invite_id: $second.invite_id, email: ann@example.test}
    fails: INVITE_USED_UP
  - decline_invite: {invite_id: $other.invite_id, email: eve@example.test}
    fails: INVITE_WRONG_RECIPIENT
  - decline_invite: {invite_id: $other.invite_id, email: ann@example.test}
  - decline_invite: {invite_id: $other.invite_id, email: ann@example.test}
  - accept_invite: {token: $other.token, subject: user:ann, email: ann@example.test}
    fails: INVITE_REVOKED

  - invite: {actor: user:olga, resource: tenant:a, role: operator, unlimited_uses: true}
    save: link
  - name: the id of a link opens nothing
    accept_invite: {invite_id: $link.invite_id, subject: user:eve, email: eve@example.test}
    fails: INVALID_FIELD
  - decline_invite: {invite_id: $link.invite_id, email: eve@example.test}
    fails: INVALID_FIELD
  - name: whoever resends a link cannot then take it on another's authority
    resend_invite: {actor: user:mia, invite_id: $link.invite_id}
    save: mias
  - accept_invite: {token: $mias.token, subject: user:mia, replace_role: true}
    fails: NOT_ELIGIBLE
  - name: a member may invite, but not change a role
    accept_invite: {token: $mias.token, subject: user:ann, replace_role: true}
    fails: ALREADY_MEMBER

  - invite: {actor: user:olga, resource: tenant:a, role: operator, email: ann@example.test}
    save: promotion
  - accept_invite: {token: $promotion.token, subject: user:ann, email: ann@example.test}
    fails: ALREADY_MEMBER
  - accept_invite: {token: $promotion.token, subject: user:ann, email: ann@example.test, replace_role: true}
  - list_permissions: {subject: user:ann, resource: tenant:a}
    expect: {roles: [operator]}
  - invite: {as_operator: true, resource: tenant:a, role: contact}
    save: demotion
  - accept_invite: {token: $demotion.token, subject: user:olga, replace_role: true}
    fails: LAST_HOLDER

  - invite: {actor: user:olga, resource: tenant:a, role: auditor, role_expires_in: 0s}
    fails: INVALID_FIELD
  - invite: {actor: user:olga, resource: tenant:a, role: auditor, role_expires_in: 3600s}
    save: hour
  - accept_invite: {token: $hour.token, subject: user:aud}
  - check: {subject: user:aud, resource: tenant:a, allow: [audit.read]}
  - invite: {actor: user:olga, resource: tenant:a, role: auditor, role_expires_in: 1s}
    save: moment
  - accept_invite: {token: $moment.token, subject: user:bo}
  - wait: 1s
  - check: {subject: user:bo, resource: tenant:a, deny: [audit.read]}
  - accept_invite: {token: $moment.token, subject: user:bo}
    fails: INVITE_USED_UP

  - name: an invitation from before a removal stays closed when it is resent
    invite: {actor: user:olga, resource: tenant:a, email: aud@example.test}
    save: old
  - remove_member: {actor: user:olga, subject: user:aud, resource: tenant:a}
  - list_invites: {actor: user:aud, email: aud@example.test}
    expect: {invites: []}
  - resend_invite: {actor: user:mia, invite_id: $old.invite_id}
  - accept_invite: {invite_id: $old.invite_id, subject: user:aud, email: aud@example.test}
    fails: INVITE_REVOKED
