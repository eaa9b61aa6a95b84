# Deleting one's folder does not tell of the secrets that were in it.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:olga, role: admin, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: user, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:bo, role: user, resource: instance:a}
  - create_resource: {actor: user:ann, resource: secret:diary, parent: instance:a}
  - create_resource: {actor: user:olga, resource: folder:f, parent: instance:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: update, resource: folder:f}
  - create_resource: {actor: user:ann, resource: secret:hidden, parent: folder:f}
  - revoke_role: {actor: user:ann, subject: user:olga, role: owner, resource: secret:hidden}
  - delete_resource: {actor: user:olga, resource: folder:f}
  - list_audit_events: {actor: user:olga, resource: instance:a, action: DeleteResource}
    expect: {events: [{resource: folder:f}]}
