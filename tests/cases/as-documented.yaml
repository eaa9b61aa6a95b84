# What the manual says of removing, and of repeating a write.
policy: workspaces
steps:
  - create_resource: {actor: user:adm, resource: tenant:t}
  - assign_role: {actor: user:adm, subject: user:own, role: builder, resource: tenant:t}
  - create_resource: {actor: user:own, resource: workspace:w, parent: tenant:t}
  - assign_role: {actor: user:own, subject: user:ann, role: viewer, resource: workspace:w}
  - name: workspace:edit does not remove a member, though it revokes a role
    remove_member: {actor: user:own, subject: user:ann, resource: workspace:w}
    fails: MISSING_PERMISSION
  - revoke_role: {actor: user:own, subject: user:ann, role: viewer, resource: workspace:w}

  - delete_resource: {actor: user:own, resource: workspace:w}
  - name: a write that took away the actor's right is refused the second time
    delete_resource: {actor: user:own, resource: workspace:w}
    fails: MISSING_PERMISSION
