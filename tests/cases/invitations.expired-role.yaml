policy: incidents-assigned
steps:
  - assign_role: {as_operator: true, subject: user:sys, role: system_admin, resource: system:s}
  - create_resource: {actor: user:sys, resource: organization:o, parent: system:s, owner: user:org}
  - create_resource: {actor: user:org, resource: event:e, parent: organization:o}
  - assign_role: {actor: user:org, subject: user:ann, role: reporter, resource: event:e, expires_in: 1s}
  - assign_role: {actor: user:org, subject: user:ann, role: responder, resource: event:e}
  - invite: {actor: user:org, resource: event:e, role: event_admin, email: ann@example.test}
    save: old
  - wait: 2s
  - name: a role that has expired does not keep her a member
    revoke_role: {actor: user:org, subject: user:ann, role: responder, resource: event:e}
  - accept_invite: {token: $old.token, subject: user:ann, email: ann@example.test}
    fails: INVITE_REVOKED
