policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:adm, role: admin, resource: instance:i}
  - assign_role: {actor: user:adm, subject: user:ben, role: user, resource: instance:i}
  - assign_role: {actor: user:adm, subject: user:tem, role: user, resource: instance:i, expires_in: 600s}
  - create_resource: {actor: user:adm, resource: group:ops, parent: instance:i, owner: user:ben}
  - assign_role: {actor: user:ben, subject: user:tem, role: member, resource: group:ops}
  - assign_role: {actor: user:ben, subject: user:adm, role: member, resource: group:ops, expires_in: 3600s}
  - name: an admin who is a member for an hour does not become its manager for good
    assign_role: {actor: user:adm, subject: user:adm, role: manager, resource: group:ops}
    fails: ESCALATION
  - assign_role: {actor: user:adm, subject: user:adm, role: manager, resource: group:ops, expires_in: 1800s}

  - create_resource: {actor: user:tem, resource: secret:own, parent: instance:i}
  - name: a temporary user shares their own secret with their group
    assign_role: {actor: user:tem, subject: group:ops#member, role: read, resource: secret:own}
  - create_resource: {actor: user:ben, resource: folder:team, parent: instance:i}
  - assign_role: {actor: user:ben, subject: group:ops#member, role: update, resource: folder:team}
  - move_resource: {actor: user:tem, resource: secret:own, parent: folder:team}

  - create_resource: {actor: user:ben, resource: secret:lent, parent: instance:i}
  - assign_role: {actor: user:ben, subject: user:tem, role: owner, resource: secret:lent, expires_in: 3600s}
  - name: a grant that would only wake with a new role on the instance is a lengthening too
    assign_role: {actor: user:tem, subject: group:ops#member, role: read, resource: secret:lent}
    fails: ESCALATION
  - assign_role: {actor: user:ben, subject: user:tem, role: update, resource: secret:lent, expires_in: 3600s}
  - create_resource: {actor: user:tem, resource: folder:own, parent: instance:i}
  - name: a move that changes no grant lengthens nothing
    move_resource: {actor: user:tem, resource: secret:lent, parent: folder:own}

  - remove_member: {actor: user:ben, subject: user:tem, resource: group:ops}
  - revoke_role: {actor: user:adm, subject: user:ben, role: user, resource: instance:i}
  - name: a manager who is shut out adds nobody
    assign_role: {actor: user:ben, subject: user:tem, role: member, resource: group:ops}
    fails: MISSING_PERMISSION

  - assign_role: {as_operator: true, subject: user:other, role: admin, resource: instance:other}
  - name: another instance does not claim a user's record
    create_resource: {actor: user:other, resource: user:tem, parent: instance:other}
    fails: CROSS_TENANT
