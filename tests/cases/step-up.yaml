policy: policies/step-up.yaml
steps:
  - create_resource: {actor: user:olga, resource: folder:a}
  - name: a rule that asks for MFA does not make an owner's right a temporary one
    assign_role: {actor: user:olga, subject: user:olga, role: exporter, resource: folder:a, context: {mfa: true}}

  - create_resource: {actor: user:olga, resource: folder:b}
  - create_resource: {actor: user:olga, resource: note:n, parent: folder:a}
  - assign_role: {as_operator: true, subject: user:rea, role: reader, resource: folder:b, condition: {name: used_mfa}}
  - name: the mover's context does not hide that a folder is shared under a condition
    move_resource: {actor: user:olga, resource: note:n, parent: folder:b, context: {mfa: false}}
    fails: MISSING_PERMISSION
  - revoke_role: {as_operator: true, subject: user:rea, role: reader, resource: folder:b}
  - move_resource: {actor: user:olga, resource: note:n, parent: folder:b}
