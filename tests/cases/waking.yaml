# The guard counts what a grant wakes, however the grant is made.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - create_role: {actor: user:olga, scope: tenant:t, name: Office, resource_type: tenant, permissions: [account:edit, workspace:view]}
  - create_role: {actor: user:olga, scope: tenant:t, name: Visitor, resource_type: tenant, permissions: [account:edit]}
  - batch_write:
      actor: user:olga
      steps:
        - create_resource: {resource: workspace:payroll, parent: tenant:t}
        - create_resource: {resource: group:g, parent: tenant:t}
        - assign_role: {subject: user:max, role: Office, resource: tenant:t}
        - assign_role: {subject: user:ex, role: owner, resource: workspace:payroll}
        - assign_role: {subject: "group:g#member", role: viewer, resource: workspace:payroll}
        - assign_role: {subject: user:grouped, role: member, resource: group:g}
        - assign_role: {subject: user:brief, role: viewer, resource: workspace:payroll}
        - assign_role: {subject: user:brief, role: guest, resource: tenant:t, expires_in: 3600s}
        - assign_role: {subject: user:vis, role: viewer, resource: workspace:payroll}
        - assign_role: {subject: user:vis, role: Visitor, resource: tenant:t}
  - assign_role: {actor: user:max, subject: user:new, role: guest, resource: tenant:t}
  - {assign_role: {actor: user:max, subject: user:ex, role: guest, resource: tenant:t}, fails: ESCALATION}
  - {assign_role: {actor: user:max, subject: user:grouped, role: guest, resource: tenant:t}, fails: ESCALATION}
  - {assign_role: {actor: user:max, subject: user:brief, role: guest, resource: tenant:t}, fails: ESCALATION}
  - update_role: {actor: user:max, scope: tenant:t, name: Visitor, resource_type: tenant, permissions: [workspace:view]}
    fails: ESCALATION
  - list_members: {actor: user:max, resource: tenant:t, subject: user:vis, with_actions: true}
    expect: {members: [{can_assign: [Visitor]}]}
  - assign_role: {actor: user:olga, subject: user:max, role: viewer, resource: workspace:payroll}
  - assign_role: {actor: user:max, subject: user:grouped, role: guest, resource: tenant:t}

  - name: one side of an and wakes the other
    create_role: {actor: user:olga, scope: tenant:t, name: Host, resource_type: workspace, permissions: [workspace:edit, case_management:restricted]}
  - batch_write:
      actor: user:olga
      steps:
        - create_resource: {resource: workspace:w, parent: tenant:t}
        - create_resource: {resource: case:1, parent: workspace:w}
        - assign_role: {subject: user:max, role: Host, resource: workspace:w}
        - assign_role: {subject: user:new, role: shared_with, resource: case:1}
  - assign_role: {actor: user:max, subject: user:grouped, role: case_guest, resource: workspace:w}
  - {assign_role: {actor: user:max, subject: user:new, role: case_guest, resource: workspace:w}, fails: ESCALATION}
