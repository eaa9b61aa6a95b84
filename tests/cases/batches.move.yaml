# A step that moves a resource is judged as MoveResource is, on what the steps before it left.
policy: policies/folders.yaml
steps:
  - create_resource: {actor: user:ada, resource: folder:old}
  - create_resource: {actor: user:ada, resource: doc:d, parent: folder:old}
  - assign_role: {actor: user:ada, subject: user:bo, role: admin, resource: folder:old}
  - assign_role: {actor: user:ada, subject: user:eve, role: editor, resource: doc:d}
  - name: a step moves into what an earlier one created
    batch_write:
      actor: user:ada
      steps:
        - create_resource: {resource: folder:new}
        - move_resource: {resource: doc:d, parent: folder:new}
        - assign_role: {subject: user:cy, role: admin, resource: folder:new}
  - check: {subject: user:cy, resource: doc:d, allow: [doc.view]}
  - check: {subject: user:bo, resource: doc:d, deny: [doc.view]}

  - name: a refused move undoes the steps before it
    batch_write:
      actor: user:eve
      steps:
        - create_resource: {resource: folder:eves}
        - move_resource: {resource: doc:d, parent: folder:eves}
    fails: ESCALATION
  - check: {subject: user:eve, resource: folder:eves, deny: [admin]}
  - check: {subject: user:cy, resource: doc:d, allow: [doc.view]}

  - name: a refused step undoes the move before it
    batch_write:
      actor: user:ada
      steps:
        - move_resource: {resource: doc:d, parent: folder:old}
        - create_resource: {resource: folder:new}
    fails: RESOURCE_EXISTS
  - check: {subject: user:bo, resource: doc:d, deny: [doc.view]}
  - check: {subject: user:cy, resource: doc:d, allow: [doc.view]}

  - name: two moves that are each allowed make no loop
    batch_write:
      as_operator: true
      steps:
        - move_resource: {resource: folder:new, parent: folder:old}
        - move_resource: {resource: folder:old, parent: folder:new}
    fails: CYCLE
  - check: {subject: user:bo, resource: folder:new, deny: [admin]}
