# A shorter term on the folder leaves an item's own lasting grant.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:olga, role: admin, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: user, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:bo, role: user, resource: instance:a}
  - create_resource: {actor: user:ann, resource: folder:f, parent: instance:a}
  - create_resource: {actor: user:ann, resource: secret:s, parent: folder:f}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: secret:s}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: folder:f, expires_in: 7200s}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: folder:f, expires_in: 3600s, cascade: true}
  - wait: 3h
  - check: {subject: user:bo, resource: secret:s, allow: [secret.view]}

  - name: but the twin of the folder's own grant is cut short with it
    assign_role: {actor: user:ann, subject: user:bo, role: read, resource: folder:f}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: folder:f, expires_in: 3600s, cascade: true}
  - wait: 3h
  - check: {subject: user:bo, resource: secret:s, deny: [secret.view]}
