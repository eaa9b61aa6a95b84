policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:adm, role: admin, resource: instance:i}
  - assign_role: {actor: user:adm, subject: user:ann, role: user, resource: instance:i}
  - assign_role: {actor: user:adm, subject: user:tem, role: user, resource: instance:i, expires_in: 3600s}
  - create_resource: {actor: user:ann, resource: secret:s, parent: instance:i}
  - assign_role: {actor: user:ann, subject: user:out, role: owner, resource: secret:s}
  - name: an owner outside the instance could not reach the secret
    revoke_role: {actor: user:ann, subject: user:ann, role: owner, resource: secret:s}
    fails: LAST_HOLDER
  - assign_role: {actor: user:ann, subject: user:ann, role: read, resource: secret:s}
    fails: LAST_HOLDER
  - remove_member: {actor: user:adm, subject: user:ann, resource: instance:i}
    fails: LAST_HOLDER

  - assign_role: {actor: user:ann, subject: user:tem, role: owner, resource: secret:s}
  - name: nor could one whose time on the instance runs out
    revoke_role: {actor: user:ann, subject: user:ann, role: owner, resource: secret:s}
    fails: LAST_HOLDER

  - create_resource: {actor: user:adm, resource: group:g, parent: instance:i, owner: user:out}
  - assign_role: {actor: user:ann, subject: group:g#member, role: owner, resource: secret:s}
  - name: nor a group whose only manager is outside
    revoke_role: {actor: user:ann, subject: user:ann, role: owner, resource: secret:s}
    fails: LAST_HOLDER

  - assign_role: {actor: user:adm, subject: user:out, role: user, resource: instance:i}
  - revoke_role: {actor: user:ann, subject: user:ann, role: owner, resource: secret:s}
  - check: {subject: user:out, resource: secret:s, allow: [secret.share]}
