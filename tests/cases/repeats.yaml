policy: workspaces
steps:
  - create_resource: {actor: user:adm, resource: tenant:t}
  - create_role: {actor: user:adm, scope: tenant:t, name: Viewer, resource_type: tenant, permissions: [account:view]}
  - assign_role: {actor: user:adm, subject: user:tem, role: guest, resource: tenant:t, expires_at: "2999-01-01T00:00:00Z"}
  - assign_role: {actor: user:adm, subject: user:ann, role: guest, resource: tenant:t}
    save: last

  # Saying again what is so makes no revision.
  - assign_role: {actor: user:adm, subject: user:ann, role: guest, resource: tenant:t}
    expect: {revision: $last.revision}
  - assign_role: {actor: user:adm, subject: user:tem, role: guest, resource: tenant:t, expires_at: "2999-01-01T00:00:00Z"}
    expect: {revision: $last.revision}
  - write_relationships: {writes: [{resource: tenant:t, relation: guest, subject: user:ann}]}
    expect: {revision: $last.revision}
  - update_role: {actor: user:adm, scope: tenant:t, name: Viewer, resource_type: tenant, permissions: [account:view]}
    expect: {revision: $last.revision}
  - delete_subject: {subject: user:nobody, email: nobody@example.test}
    expect: {revision: $last.revision}
  - remove_member: {actor: user:adm, subject: user:nobody, resource: tenant:t}
    expect: {revision: $last.revision}
  - name: it still takes the right to say it
    assign_role: {actor: user:ann, subject: user:ann, role: guest, resource: tenant:t}
    fails: MISSING_PERMISSION

  - name: deleting someone who is only a subject takes their roles
    delete_resource: {as_operator: true, resource: user:ann}
  - check: {subject: user:ann, resource: tenant:t, deny: [guest]}
  - delete_resource: {as_operator: true, resource: user:adm}
    fails: LAST_HOLDER
