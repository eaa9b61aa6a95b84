policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {subject: user:adm, relation: admin, resource: instance:i}
        - {subject: user:ann, relation: user, resource: instance:i}
        - {subject: user:ben, relation: user, resource: instance:i}
        - {subject: user:cy, relation: user, resource: instance:i}
  - create_resource: {actor: user:adm, resource: group:solo, parent: instance:i, owner: user:ann}
  - create_resource: {actor: user:adm, resource: group:team, parent: instance:i, owner: user:cy}
  - assign_role: {actor: user:cy, subject: user:ben, role: member, resource: group:team}
  - batch_write:
      actor: user:ann
      steps:
        - create_resource: {resource: folder:private, parent: instance:i}
        - create_resource: {resource: secret:private, parent: folder:private}
        - create_resource: {resource: comment:note, parent: secret:private}
        - create_resource: {resource: secret:shared, parent: folder:private}
        - assign_role: {subject: user:ben, role: read, resource: secret:shared}
        - create_resource: {resource: secret:teams, parent: instance:i}
        - assign_role: {subject: group:team#member, role: read, resource: secret:teams}
        - create_resource: {resource: secret:solos, parent: instance:i}
        - assign_role: {subject: group:solo#member, role: owner, resource: secret:solos}
        - revoke_role: {subject: user:ann, role: owner, resource: secret:solos}

  - name: every user lists the members and the groups, and nobody another's secrets
    list_members: {actor: user:cy, resource: instance:i}
    expect: {total: 4}
  - list_children: {actor: user:cy, resource: instance:i}
    expect: {resources: [group:solo, group:team]}
  - list_children: {actor: user:adm, resource: instance:i, resource_type: secret}
    fails: MISSING_PERMISSION
  - list_children: {actor: user:ann, resource: folder:private}
    fails: MISSING_PERMISSION
  - list_memberships: {actor: user:adm, subject: user:ann, within: instance:i}
    expect: {memberships: [{resource: instance:i}, {resource: group:solo}, {resource: group:solo}]}
  - list_resources: {subject: user:ben, permission: secret.view, resource_type: secret, within: folder:private}
    expect: {resources: [secret:shared]}

  - remove_member: {actor: user:adm, subject: user:ann, resource: instance:i}
    fails: LAST_HOLDER
  - remove_member: {actor: user:adm, subject: user:ann, resource: instance:i, delete_unshared: true}
    fails: LAST_HOLDER
  - name: an admin does not inherit secrets that they could not see
    remove_member: {actor: user:adm, subject: user:ann, resource: instance:i, delete_unshared: true, successor: user:adm}
    fails: LAST_HOLDER
  - name: nor does anyone get what was never shared
    remove_member: {actor: user:adm, subject: user:ann, resource: instance:i, successor: user:ben}
    fails: LAST_HOLDER
  - remove_member: {actor: user:ben, subject: user:ann, resource: instance:i, delete_unshared: true, successor: user:ben}
    fails: MISSING_PERMISSION
  - remove_member: {actor: user:ann, subject: user:ann, resource: instance:i, delete_unshared: true, successor: user:ben}
    fails: MISSING_PERMISSION
  - name: a group's rule has no successor
    remove_member: {actor: user:cy, subject: user:cy, resource: group:team, successor: user:ben}
    fails: MISSING_PERMISSION
  - batch_write:
      actor: user:ann
      steps:
        - assign_role: {subject: user:adm, role: read, resource: secret:shared, expires_in: 3600s}
        - assign_role: {subject: user:adm, role: read, resource: secret:teams, expires_in: 3600s}
  - name: nor keep what they were lent
    remove_member: {actor: user:adm, subject: user:ann, resource: instance:i, delete_unshared: true, successor: user:adm}
    fails: ESCALATION
  - check: {subject: user:ann, resource: secret:private, allow: [secret.view]}

  - remove_member: {actor: user:adm, subject: user:ann, resource: instance:i, delete_unshared: true, successor: user:ben}
  - list_resources: {subject: user:ben, permission: owner, resource_type: secret}
    expect: {resources: [secret:shared, secret:teams]}
  - list_children: {as_operator: true, resource: instance:i}
    expect: {resources: [group:team, secret:shared, secret:teams]}
  - read_relationships: {resource_type: comment}
    expect: {relationships: []}

  - batch_write:
      actor: user:ben
      steps:
        - create_resource: {resource: folder:f, parent: instance:i}
        - assign_role: {subject: user:cy, role: update, resource: folder:f}
        - create_resource: {resource: secret:one, parent: folder:f}
        - create_resource: {resource: secret:higher, parent: folder:f}
        - assign_role: {subject: user:adm, role: owner, resource: secret:higher}
  - create_resource: {actor: user:cy, resource: secret:cys, parent: folder:f}
  - revoke_role: {actor: user:cy, subject: user:ben, role: owner, resource: secret:cys}
  - assign_role: {actor: user:ben, subject: user:adm, role: read, resource: folder:f, cascade: true}
    expect: {skipped: 2}
  - revoke_role: {actor: user:ben, subject: user:adm, role: read, resource: folder:f, cascade: true}
    expect: {skipped: 1}
  - name: a temporary role beside a lasting one is copied beside it
    assign_role: {actor: user:ben, subject: user:cy, role: owner, resource: folder:f, keep_current: true, expires_in: 3600s}
  - create_resource: {actor: user:ben, resource: secret:two, parent: folder:f}
  - list_members: {actor: user:ben, resource: secret:two, subject: user:cy}
    expect: {members: [{role: update}, {role: owner}]}
