# The finer points of folders as masks.
policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {resource: instance:i, relation: admin, subject: user:adm}
        - {resource: instance:i, relation: user, subject: user:ada}
        - {resource: instance:i, relation: user, subject: user:ben}
        - {resource: instance:i, relation: user, subject: user:cat}
        - {resource: instance:i, relation: user, subject: user:dan}
  - create_resource: {actor: user:ada, resource: folder:old, parent: instance:i}
  - assign_role: {actor: user:ada, subject: user:ben, role: update, resource: folder:old}
  - assign_role: {actor: user:ada, subject: user:cat, role: read, resource: folder:old}
  - create_resource: {actor: user:ada, resource: folder:box, parent: folder:old}
  - create_resource: {actor: user:ada, resource: secret:s, parent: folder:box}
  - assign_role: {actor: user:ada, subject: user:cat, role: owner, resource: secret:s}

  - name: a cascade never touches a higher grant
    assign_role: {actor: user:ada, subject: user:cat, role: update, resource: folder:box, cascade: true}
  - check: {subject: user:cat, resource: secret:s, allow: [owner]}
  - revoke_role: {actor: user:ada, subject: user:cat, role: update, resource: folder:box, cascade: true}
  - check: {subject: user:cat, resource: secret:s, allow: [owner]}
  - check: {subject: user:cat, resource: folder:box, deny: [read]}

  # Moving a folder treats each item beneath it the same way, and a copied grant keeps its expiry.
  - create_resource: {actor: user:ada, resource: folder:new, parent: instance:i}
  - assign_role: {actor: user:ada, subject: user:dan, role: read, resource: folder:new, expires_in: 2s}
  - move_resource: {actor: user:ada, resource: folder:box, parent: folder:new}
  - list_subjects: {resource: secret:s, permission: secret.view, subject_type: user}
    expect: {subjects: [user:ada, user:cat, user:dan]}
  - wait: 2100ms
  - check: {subject: user:dan, resource: secret:s, deny: [secret.view]}

  # An owner through a group stays owner when the move drops the group. A group that keeps a manager is a holder.
  - create_resource: {actor: user:adm, resource: group:g, parent: instance:i, owner: user:ben}
  - assign_role: {actor: user:ada, subject: group:g#member, role: owner, resource: folder:old}
  - create_resource: {actor: user:ada, resource: secret:shared, parent: folder:old}
  - revoke_role: {actor: user:ada, subject: user:ada, role: owner, resource: secret:shared}
  - delete_resource: {actor: user:adm, resource: group:g}
    fails: LAST_HOLDER
  - move_resource: {actor: user:ben, resource: secret:shared, parent: instance:i}
  - list_subjects: {resource: secret:shared, permission: secret.share, subject_type: user}
    expect: {subjects: [user:ben]}

  - name: a temporary owner cannot move an item to make it theirs
    assign_role: {actor: user:ben, subject: user:dan, role: owner, resource: secret:shared, expires_in: 600s}
  - create_resource: {actor: user:dan, resource: folder:dans, parent: instance:i}
  - move_resource: {actor: user:dan, resource: secret:shared, parent: folder:dans}
    fails: ESCALATION

  - name: update on an item is not enough to take it out of a folder that one only reads
    assign_role: {actor: user:ada, subject: user:cat, role: read, resource: folder:box}
  - assign_role: {actor: user:ada, subject: user:cat, role: update, resource: secret:s}
  - move_resource: {actor: user:cat, resource: secret:s, parent: instance:i}
    fails: MISSING_PERMISSION

  # Deleting a folder moves its contents up, and deleting a secret takes its comments.
  - create_resource: {actor: user:cat, resource: comment:c, parent: secret:s}
  - delete_resource: {actor: user:ada, resource: folder:box}
  - read_relationships: {resource: secret:s, relation: parent}
    expect: {relationships: [{resource: secret:s, relation: parent, subject: folder:new}]}
  - delete_resource: {actor: user:cat, resource: secret:s}
  - read_relationships: {resource_type: comment}
    expect: {relationships: []}

  # Another instance cannot reach a person's roles by deleting a user of the same name.
  - assign_role: {as_operator: true, subject: user:eve, role: admin, resource: instance:other}
  - create_resource: {as_operator: true, resource: user:cat, parent: instance:other}
  - delete_resource: {actor: user:eve, resource: user:cat}
  - check: {subject: user:cat, resource: instance:i, allow: [items.create]}
