# Every cell of the published tables.
policy: workspaces
steps:
  - create_resource: {as_operator: true, resource: tenant:acme, owner: user:admin}
  - assign_role: {as_operator: true, subject: user:builder, role: builder, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:consumer, role: consumer, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:guest, role: guest, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:owner, role: guest, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:contributor, role: guest, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:viewer, role: guest, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:case_guest, role: guest, resource: tenant:acme}
  - create_resource: {as_operator: true, resource: workspace:ops, parent: tenant:acme, owner: user:owner}
  - assign_role: {as_operator: true, subject: user:contributor, role: contributor, resource: workspace:ops}
  - assign_role: {as_operator: true, subject: user:viewer, role: viewer, resource: workspace:ops}
  - assign_role: {as_operator: true, subject: user:case_guest, role: case_guest, resource: workspace:ops}
  - check:
      subject: user:admin
      resource: tenant:acme
      allow: [account:view, account:invite, account:edit, self_service_portal:app:view,
        self_service_portal:service:view, self_service_portal:app:execute,
        self_service_portal:service:execute, workspace:view, workspace:view:personal,
        workspace:create]
  - check:
      subject: user:consumer
      resource: tenant:acme
      allow: [self_service_portal:app:view, self_service_portal:service:view,
        self_service_portal:app:execute, self_service_portal:service:execute]
      deny: [account:view, account:invite, account:edit, workspace:view, workspace:view:personal,
        workspace:create]
  - check:
      subject: user:builder
      resource: tenant:acme
      allow: [self_service_portal:app:view, self_service_portal:service:view,
        self_service_portal:app:execute, self_service_portal:service:execute, workspace:view,
        workspace:view:personal, workspace:create]
      deny: [account:view, account:invite, account:edit]
  - check:
      subject: user:guest
      resource: tenant:acme
      allow: [workspace:view]
      deny: [account:view, account:invite, account:edit, self_service_portal:app:view,
        self_service_portal:service:view, self_service_portal:app:execute,
        self_service_portal:service:execute, workspace:view:personal, workspace:create]
  - check:
      subject: user:owner
      resource: workspace:ops
      allow: [case_management:view, case_management:edit, case_management:close_case,
        case_management:delete_case, case_management:admin, connections:view, connections:edit,
        global_variables:view, global_variables:edit, runners:view, runners:edit, tables:view,
        tables:edit, Workflow:view, workflow:publish, workflow:edit, workflow:execute,
        workflow:approve, workspaces:share, workspaces:edit, workspaces:delete,
        case_management:delete, connection:view, connection:edit, global_variable:view,
        global_variable:edit, runner:view, runner:edit, table:view, table:edit, workflow:view,
        workspace:share, workspace:edit, workspace:delete]
  - check:
      subject: user:contributor
      resource: workspace:ops
      allow: [case_management:view, case_management:edit, case_management:close_case,
        case_management:delete_case, case_management:admin, connections:view, connections:edit,
        global_variables:view, global_variables:edit, runners:view, runners:edit, tables:view,
        tables:edit, Workflow:view, workflow:publish, workflow:edit, workflow:execute,
        workflow:approve, workspaces:share, case_management:delete, connection:view,
        connection:edit, global_variable:view, global_variable:edit, runner:view, runner:edit,
        table:view, table:edit, workflow:view, workspace:share]
      deny: [case_management:restricted, dashboard:view, dashboard:edit, workspace:edit,
        workspace:delete]
  - check:
      subject: user:viewer
      resource: workspace:ops
      allow: [case_management:view, connections:view, global_variables:view, runners:view,
        tables:view, workflow:view, connection:view, global_variable:view, runner:view, table:view]
      deny: [case_management:restricted, case_management:edit, case_management:close_case,
        case_management:delete, case_management:admin, connection:edit, dashboard:view,
        dashboard:edit, global_variable:edit, runner:edit, table:edit, workflow:execute,
        workflow:edit, workflow:publish, workflow:approve, workspace:share, workspace:edit,
        workspace:delete]
  - check:
      subject: user:case_guest
      resource: workspace:ops
      allow: [case_management:restricted]
      deny: [case_management:view, case_management:edit, case_management:close_case,
        case_management:delete, case_management:admin, connection:view, connection:edit,
        dashboard:view, dashboard:edit, global_variable:view, global_variable:edit, runner:view,
        runner:edit, table:view, table:edit, workflow:view, workflow:execute, workflow:edit,
        workflow:publish, workflow:approve, workspace:share, workspace:edit, workspace:delete]
