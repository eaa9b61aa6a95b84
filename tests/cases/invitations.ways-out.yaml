# However somebody else takes a role away, an older invitation does not give it back.
policy: workspaces
steps:
  - create_resource: {actor: user:adm, resource: tenant:t}
  - create_resource: {actor: user:adm, resource: workspace:w, parent: tenant:t}
  - invite: {actor: user:adm, resource: tenant:t, role: admin, email: team@example.test, max_uses: 9}
    save: old

  - assign_role: {actor: user:adm, subject: user:demoted, role: admin, resource: tenant:t}
  - assign_role: {actor: user:adm, subject: user:demoted, role: guest, resource: tenant:t}
  - revoke_role: {actor: user:demoted, subject: user:demoted, role: guest, resource: tenant:t}
  - accept_invite: {token: $old.token, subject: user:demoted, email: team@example.test}
    fails: INVITE_REVOKED

  - assign_role: {actor: user:adm, subject: user:cut, role: admin, resource: tenant:t}
  - assign_role: {actor: user:adm, subject: user:cut, role: admin, resource: tenant:t, expires_in: 1s}
  - wait: 2s
  - accept_invite: {token: $old.token, subject: user:cut, email: team@example.test}
    fails: INVITE_REVOKED

  - assign_role: {actor: user:adm, subject: user:deleted, role: admin, resource: tenant:t}
  - delete_resource: {as_operator: true, resource: user:deleted}
  - accept_invite: {token: $old.token, subject: user:deleted, email: team@example.test}
    fails: INVITE_REVOKED

  - assign_role: {actor: user:adm, subject: user:quick, role: admin, resource: tenant:t}
  - revoke_role: {actor: user:quick, subject: user:quick, role: admin, resource: tenant:t}
  - name: a removal counts though its subject gave up the role a moment before
    remove_member: {actor: user:adm, subject: user:quick, resource: tenant:t}
  - accept_invite: {token: $old.token, subject: user:quick, email: team@example.test}
    fails: INVITE_REVOKED

  - name: a role that is made longer or higher is not taken
    assign_role: {actor: user:adm, subject: user:kept, role: guest, resource: tenant:t, expires_in: 3600s}
  - assign_role: {actor: user:adm, subject: user:kept, role: guest, resource: tenant:t}
  - assign_role: {actor: user:adm, subject: user:kept, role: builder, resource: tenant:t}
  - accept_invite: {token: $old.token, subject: user:kept, email: team@example.test, replace_role: true}
