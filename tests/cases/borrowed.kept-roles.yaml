# A borrowed right neither gives nor takes a lasting kept role, by any write.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:otto, role: owner, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:tem, role: owner, resource: tenant:t}
  - invite: {actor: user:tem, resource: tenant:t, role: owner}
    save: earlier
  - assign_role: {actor: user:olga, subject: user:tem, role: owner, resource: tenant:t, expires_in: 3600s}
  - {assign_role: {actor: user:tem, subject: user:two, role: owner, resource: tenant:t}, fails: ESCALATION}
  - {invite: {actor: user:tem, resource: tenant:t, role: owner}, fails: ESCALATION}
  - {accept_invite: {token: $earlier.token, subject: user:two}, fails: INVITER_LOST_AUTHORITY}
  - invite: {actor: user:olga, resource: tenant:t, role: owner}
    save: olgas
  - {resend_invite: {actor: user:tem, invite_id: $olgas.invite_id}, fails: ESCALATION}
  - {revoke_role: {actor: user:tem, subject: user:otto, role: owner, resource: tenant:t}, fails: ESCALATION}
  - {remove_member: {actor: user:tem, subject: user:otto, resource: tenant:t}, fails: ESCALATION}
  - {suspend_member: {actor: user:tem, subject: user:otto, resource: tenant:t}, fails: ESCALATION}
  - {assign_role: {actor: user:tem, subject: user:otto, role: contact, resource: tenant:t}, fails: ESCALATION}
  - {assign_role: {actor: user:tem, subject: user:otto, role: owner, resource: tenant:t, expires_in: 60s}, fails: ESCALATION}
  - {delete_resource: {actor: user:tem, resource: tenant:t}, fails: ESCALATION}
  - list_members: {actor: user:tem, resource: tenant:t, subject: user:otto, with_actions: true}
    expect: {members: [{can_assign: [owner], can_revoke: false, can_remove: false}]}
  - suspend_member: {actor: user:olga, subject: user:otto, resource: tenant:t}
  - {reinstate_member: {actor: user:tem, subject: user:otto, resource: tenant:t}, fails: ESCALATION}

  - name: a kept role for a time, and any other for good, are Tem's to give and take
    assign_role: {actor: user:tem, subject: user:two, role: owner, resource: tenant:t, expires_in: 600s}
  - invite: {actor: user:tem, resource: tenant:t, role: owner, role_expires_in: 600s}
  - revoke_invite: {actor: user:tem, invite_id: $olgas.invite_id}
  - assign_role: {actor: user:tem, subject: user:two, role: analyst, resource: tenant:t}
  - remove_member: {actor: user:tem, subject: user:two, resource: tenant:t}
