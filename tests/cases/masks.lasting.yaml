# Nothing that is temporary on a folder takes a lasting grant from an item.
policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: admin, resource: instance:a}
        - {subject: user:ann, relation: user, resource: instance:a}
        - {subject: user:bo, relation: user, resource: instance:a}
  - batch_write:
      actor: user:ann
      steps:
        - create_resource: {resource: folder:f, parent: instance:a}
        - create_resource: {resource: secret:read, parent: folder:f}
        - create_resource: {resource: secret:update, parent: folder:f}
        - assign_role: {subject: user:bo, role: read, resource: secret:read}
        - assign_role: {subject: user:bo, role: update, resource: secret:update}
  - assign_role: {actor: user:ann, subject: user:bo, role: update, resource: folder:f, expires_in: 1s, cascade: true}
  - check: {subject: user:bo, resource: secret:read, allow: [secret.edit]}
  - move_resource: {actor: user:ann, resource: secret:update, parent: instance:a}
  - wait: 1s
  - check: {subject: user:bo, resource: secret:read, allow: [secret.view], deny: [secret.edit]}
  - check: {subject: user:bo, resource: secret:update, allow: [secret.edit]}

  - name: the last owner cannot cut her own place in the instance short either
    assign_role: {actor: user:olga, subject: user:ann, role: admin, resource: instance:a}
  - assign_role: {actor: user:ann, subject: user:ann, role: user, resource: instance:a, expires_in: 60s}
    fails: LAST_HOLDER
