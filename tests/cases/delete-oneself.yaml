policy: policies/clubs.yaml
steps:
  - create_resource: {actor: user:o, resource: organization:o}
  - create_resource: {actor: user:o, resource: room:r, parent: organization:o}
  - assign_role: {actor: user:o, subject: user:ann, role: guest, resource: room:r}
  - name: one who is only a subject, and in no tenant, leaves them all
    delete_resource: {actor: user:ann, resource: user:ann}
  - check: {subject: user:ann, resource: room:r, deny: [room.enter]}

  - assign_role: {actor: user:o, subject: "user:*", role: guest, resource: room:r}
  - assign_role: {actor: user:o, subject: user:ben, role: barred, resource: room:r}
  - name: that is no way out of a block
    delete_resource: {actor: user:ben, resource: user:ben}
    fails: MISSING_PERMISSION
  - check: {subject: user:ben, resource: room:r, deny: [room.enter]}
  - delete_resource: {actor: user:o, resource: user:o}
    fails: LAST_HOLDER
