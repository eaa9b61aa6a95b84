policy: tenant-roles
steps:
  - batch_write:
      actor: user:olga
      request_id: set-up
      steps:
        - create_resource: {resource: tenant:a}
        - assign_role: {subject: user:ann, role: operator, resource: tenant:a, reason: hired}
        - invite: {resource: tenant:a, email: ben@example.test}
    save: first
  - name: a repeat changes nothing more, and has a new token
    batch_write:
      actor: user:olga
      request_id: set-up
      steps:
        - create_resource: {resource: tenant:a}
        - assign_role: {subject: user:ann, role: operator, resource: tenant:a, reason: hired}
        - invite: {resource: tenant:a, email: ben@example.test}
    save: again
  - list_invites: {actor: user:olga, resource: tenant:a}
    expect: {invites: [{invite_id: $first.results.2.invite.invite_id}]}
  - get_invite: {token: $first.results.2.invite.token}
    fails: INVITE_NOT_FOUND
  - get_invite: {token: $again.results.2.invite.token}
    expect: {invite: {invite_id: $again.results.2.invite.invite_id, usable: true}}
  - batch_write: {actor: user:olga, request_id: set-up, steps: [{delete_resource: {resource: tenant:a}}]}
    fails: INVALID_FIELD
  - create_resource: {actor: user:olga, resource: tenant:z, request_id: set-up}
    fails: INVALID_FIELD
  - list_audit_events: {actor: user:olga, resource: tenant:a, action: AssignRole}
    expect: {events: [{subject: user:ann, reason: hired, revision: $first.revision}]}

  - name: a refused request is not remembered
    invite: {actor: user:cy, resource: tenant:a, request_id: one}
    fails: MISSING_PERMISSION
  - invite: {actor: user:ann, resource: tenant:a, request_id: one}
    save: anns
  - name: another actor gets no token by it
    invite: {actor: user:cy, resource: tenant:a, request_id: one}
    fails: MISSING_PERMISSION
  - resend_invite: {actor: user:olga, invite_id: $anns.invite_id}
  - name: nor does the first, once it is another's
    invite: {actor: user:ann, resource: tenant:a, request_id: one}
    expect: {invite_id: $anns.invite_id, token: ""}

  - name: a repeat does not undo what came between
    batch_write: {actor: user:olga, request_id: two, steps: [{assign_role: {subject: user:dee, role: analyst, resource: tenant:a}}]}
  - remove_member: {actor: user:olga, subject: user:dee, resource: tenant:a}
  - batch_write: {actor: user:olga, request_id: two, steps: [{assign_role: {subject: user:dee, role: analyst, resource: tenant:a}}]}
  - check: {subject: user:dee, resource: tenant:a, deny: [analyst]}

  - name: all or nothing
    batch_write:
      actor: user:olga
      steps:
        - assign_role: {subject: user:dee, role: analyst, resource: tenant:a}
        - revoke_role: {subject: user:olga, role: owner, resource: tenant:a}
    fails: LAST_HOLDER
  - check: {subject: user:dee, resource: tenant:a, deny: [analyst]}
  - name: a right that one step gives up is gone in the next
    batch_write:
      actor: user:olga
      steps:
        - assign_role: {subject: user:ann, role: owner, resource: tenant:a}
        - assign_role: {subject: user:olga, role: member, resource: tenant:a}
        - assign_role: {subject: user:dee, role: analyst, resource: tenant:a}
    fails: MISSING_PERMISSION
  - name: a step has no actor of its own
    batch_write: {actor: user:cy, steps: [{assign_role: {as_operator: true, subject: user:cy, role: owner, resource: tenant:a}}]}
    fails: INVALID_FIELD
  - batch_write: {actor: user:cy, steps: [{assign_role: {actor: user:olga, subject: user:cy, role: owner, resource: tenant:a}}]}
    fails: INVALID_FIELD
  - name: one tenant's owner is nobody in the next
    batch_write:
      actor: user:cy
      steps:
        - create_resource: {resource: tenant:mine}
        - assign_role: {subject: user:cy, role: owner, resource: tenant:a}
    fails: MISSING_PERMISSION

  - assign_role: {actor: user:olga, subject: user:tem, role: owner, resource: tenant:a, expires_in: 3600s}
  - name: no chain of steps lengthens a loan
    batch_write:
      actor: user:tem
      steps:
        - assign_role: {subject: user:tem, role: operator, resource: tenant:a}
    fails: ESCALATION
  - batch_write:
      actor: user:tem
      steps:
        - revoke_role: {subject: user:tem, role: owner, resource: tenant:a}
        - assign_role: {subject: user:tem, role: owner, resource: tenant:a}
    fails: MISSING_PERMISSION

  - name: an invitation that a step sends is closed by a later step's removal
    batch_write:
      actor: user:olga
      steps:
        - invite: {resource: tenant:a, email: tem@example.test}
        - remove_member: {subject: user:tem, resource: tenant:a}
    save: late
  - accept_invite: {token: $late.results.0.invite.token, subject: user:tem, email: tem@example.test}
    fails: INVITE_REVOKED

  - name: no batch deletes and creates one id
    batch_write:
      actor: user:olga
      steps:
        - invite: {resource: tenant:a, role: owner}
        - delete_resource: {resource: tenant:a}
        - create_resource: {resource: tenant:a}
    fails: RESOURCE_EXISTS
  - name: an id that is used again inherits nothing
    batch_write:
      actor: user:olga
      steps:
        - invite: {resource: tenant:a, role: owner}
        - delete_resource: {resource: tenant:a}
    save: reused
  - create_resource: {actor: user:olga, resource: tenant:a}
  - get_invite: {token: $reused.results.0.invite.token}
    fails: INVITE_NOT_FOUND
  - list_members: {actor: user:olga, resource: tenant:a}
    expect: {members: [{subject: user:olga}]}
  - list_audit_events: {actor: user:olga, resource: tenant:a}
    expect: {events: [{action: CreateResource}]}
