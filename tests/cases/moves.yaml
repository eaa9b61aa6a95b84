policy: policies/folders.yaml
steps:
  - create_resource: {actor: user:ada, resource: folder:top}
  - create_resource: {actor: user:ada, resource: folder:f, parent: folder:top}
  - create_resource: {actor: user:ada, resource: doc:d, parent: folder:f}
  - assign_role: {actor: user:ada, subject: user:eve, role: editor, resource: doc:d}
  - create_resource: {actor: user:eve, resource: folder:eves}
  - name: an editor does not gain the rights to share and delete by a move
    move_resource: {actor: user:eve, resource: doc:d, parent: folder:eves}
    fails: ESCALATION

  - assign_role: {actor: user:ada, subject: user:tem, role: admin, resource: folder:f, expires_in: 3600s}
  - create_resource: {actor: user:tem, resource: folder:tems}
  - name: a temporary admin does not keep a document by a move
    move_resource: {actor: user:tem, resource: doc:d, parent: folder:tems}
    fails: ESCALATION
  - create_resource: {actor: user:ada, resource: folder:inner, parent: folder:f}
  - name: but moves it to where it ends as soon
    move_resource: {actor: user:tem, resource: doc:d, parent: folder:inner}

  - assign_role: {actor: user:ada, subject: user:bo, role: admin, resource: folder:top}
  - assign_role: {actor: user:ada, subject: user:bo, role: blocked, resource: folder:inner}
  - name: a ban is not lifted by deleting the folder that it is on
    delete_resource: {actor: user:bo, resource: folder:inner}
    fails: ESCALATION
  - delete_resource: {actor: user:ada, resource: folder:inner}
  - check: {subject: user:bo, resource: doc:d, allow: [doc.view]}
