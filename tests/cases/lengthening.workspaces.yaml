policy: workspaces
steps:
  - create_resource: {actor: user:adm, resource: tenant:t}
  - create_resource: {actor: user:adm, resource: workspace:w, parent: tenant:t}
  - create_role: {actor: user:adm, scope: tenant:t, name: Office, resource_type: tenant, permissions: [account:edit, workspace:view]}
  - create_role: {actor: user:adm, scope: tenant:t, name: Tables, resource_type: workspace, permissions: [table:view]}
  - assign_role: {actor: user:adm, subject: user:max, role: Office, resource: tenant:t}
  - assign_role: {actor: user:adm, subject: user:max, role: Tables, resource: workspace:w}
  - assign_role: {actor: user:adm, subject: user:max, role: owner, resource: workspace:w, expires_in: 3600s}
  - name: a temporary owner does not widen their own permanent role
    update_role: {actor: user:max, scope: tenant:t, name: Tables, resource_type: workspace, permissions: [table:view, workspace:delete]}
    fails: ESCALATION
  - revoke_role: {actor: user:adm, subject: user:max, role: Tables, resource: workspace:w}
  - assign_role: {actor: user:adm, subject: user:ann, role: Tables, resource: workspace:w}
  - name: but may widen one that only others hold
    update_role: {actor: user:max, scope: tenant:t, name: Tables, resource_type: workspace, permissions: [table:view, workspace:delete]}
  - name: removing a member is the tenant's business
    remove_member: {actor: user:max, subject: user:ann, resource: workspace:w}
