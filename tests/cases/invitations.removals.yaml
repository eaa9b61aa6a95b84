policy: workspaces
steps:
  - create_resource: {actor: user:adm, resource: tenant:t}
  - create_resource: {actor: user:adm, resource: workspace:w, parent: tenant:t}
  - create_resource: {actor: user:far, resource: tenant:far}

  # Ann was given her role, so nothing says which address is hers until she shows it.
  - assign_role: {actor: user:adm, subject: user:ann, role: guest, resource: tenant:t}
  - invite: {actor: user:adm, resource: tenant:t, role: builder, email: Ann@example.test}
    save: tenant
  - invite: {actor: user:adm, resource: workspace:w, role: viewer, email: ann@example.test}
    save: beneath
  - invite: {actor: user:far, resource: tenant:far, role: guest, email: ann@example.test}
    save: elsewhere
  - remove_member: {actor: user:adm, subject: user:ann, resource: tenant:t}
  - accept_invite: {token: $tenant.token, subject: user:ann, email: ann@example.test}
    fails: INVITE_REVOKED
  - accept_invite: {token: $beneath.token, subject: user:ann, email: ann@example.test}
    fails: INVITE_REVOKED
  - accept_invite: {token: $elsewhere.token, subject: user:ann, email: ann@example.test}

  # Ben's address is known, so his spare invitation shows as revoked, and no other account can use it.
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: ben@example.test}
    save: spare
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: BEN@example.test}
    save: used
  - accept_invite: {token: $used.token, subject: user:ben, email: ben@example.test}
  - revoke_role: {actor: user:adm, subject: user:ben, role: guest, resource: tenant:t}
  - get_invite: {token: $spare.token}
    expect: {usable: false, unusable_reason: INVITE_REVOKED}
  - accept_invite: {token: $spare.token, subject: user:ben2, email: ben@example.test}
    fails: INVITE_REVOKED
  - accept_invite: {token: $used.token, subject: user:ben, email: ben@example.test}
    fails: INVITE_USED_UP

  # Losing one role of two closes the invitations to any role there.
  - assign_role: {actor: user:adm, subject: user:cy, role: viewer, resource: workspace:w}
  - assign_role: {actor: user:adm, subject: user:cy, role: contributor, resource: workspace:w}
  - invite: {actor: user:adm, resource: workspace:w, role: contributor, email: cy@example.test}
    save: same
  - invite: {actor: user:adm, resource: workspace:w, role: case_guest, email: cy@example.test}
    save: other
  - write_relationships: {deletes: [{resource: workspace:w, relation: contributor, subject: user:cy}]}
  - accept_invite: {token: $same.token, subject: user:cy, email: cy@example.test}
    fails: INVITE_REVOKED
  - accept_invite: {token: $other.token, subject: user:cy, email: cy@example.test}
    fails: INVITE_REVOKED

  - assign_role: {actor: user:adm, subject: user:di, role: guest, resource: tenant:t}
  - invite: {actor: user:adm, resource: tenant:t, role: builder, email: di@example.test}
    save: better
  - name: giving up a role is a loss like any other
    revoke_role: {actor: user:di, subject: user:di, role: guest, resource: tenant:t}
  - accept_invite: {token: $better.token, subject: user:di, email: di@example.test}
    fails: INVITE_REVOKED

  - assign_role: {actor: user:adm, subject: user:eve, role: guest, resource: tenant:t}
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: eve@example.test}
    save: erased
  - delete_subject: {subject: user:eve}
  - accept_invite: {token: $erased.token, subject: user:eve, email: eve@example.test}
    fails: INVITE_REVOKED

  - create_role: {actor: user:adm, scope: tenant:t, name: Recruiter, resource_type: tenant, permissions: [account:invite]}
  - assign_role: {actor: user:adm, subject: user:rec, role: Recruiter, resource: tenant:t}
  - invite: {actor: user:adm, resource: tenant:t, role: admin}
    save: admin
  - revoke_invite: {actor: user:rec, invite_id: $admin.invite_id}
    fails: ESCALATION

  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "a@example.test,b@example.test"}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "a@example.test|b@example.test"}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "<a@example.test>"}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "mailto:a@example.test"}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "a@example.test."}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "\u200ba@example.test"}
    fails: INVALID_FIELD
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "o'neil+zoë@bücher.example"}
  - invite: {actor: user:adm, resource: tenant:t, role: guest, email: "李@例子.测试"}
