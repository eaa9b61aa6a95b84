# A lasting copy stands beside a temporary higher role.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:olga, role: admin, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:ann, role: user, resource: instance:a}
  - assign_role: {actor: user:olga, subject: user:bo, role: user, resource: instance:a}
  - create_resource: {actor: user:ann, resource: folder:f, parent: instance:a}
  - create_resource: {actor: user:ann, resource: secret:s, parent: folder:f}
  - assign_role: {actor: user:ann, subject: user:bo, role: update, resource: secret:s, expires_in: 3600s}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: folder:f, cascade: true}
  - wait: 3h
  - check: {subject: user:bo, resource: secret:s, allow: [secret.view]}
