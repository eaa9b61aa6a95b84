# An automation platform: tenant roles, workspace roles, and custom roles that each tenant makes.
# The escalation guard is on: nobody gives or takes what they do not have, except where noted.
description: Tenants and workspaces, with groups, service accounts and custom roles

types:
  user: {}
  service_account: {takes_seat: false}

  tenant:
    tenant: true
    subjects: [user, service_account]
    one_role_each: true
    permissions:
      account:view: See the account's entities and settings
      account:invite: Invite users to the account
      account:edit: Change members, groups, custom roles and settings
      self_service_portal:app:view: See apps
      self_service_portal:service:view: See services
      self_service_portal:app:execute: Run apps
      self_service_portal:service:execute: Run services
      workspace:view: Reach the workspaces in which one has a role
      workspace:view:personal: Reach one's personal workspace
      workspace:create: Create workspaces
    roles:
      admin:
        description: Controls the tenant, and owns every workspace
        keep: 1
        grants: [account:view, account:invite, account:edit, self_service_portal:app:view,
          self_service_portal:service:view, self_service_portal:app:execute,
          self_service_portal:service:execute, workspace:view, workspace:view:personal, workspace:create]
      builder:
        description: Creates workspaces and uses the portal
        grants: [self_service_portal:app:view, self_service_portal:service:view,
          self_service_portal:app:execute, self_service_portal:service:execute, workspace:view,
          workspace:view:personal, workspace:create]
      consumer:
        description: Uses the portal
        grants: [self_service_portal:app:view, self_service_portal:service:view,
          self_service_portal:app:execute, self_service_portal:service:execute]
      guest:
        description: Reaches only the workspaces in which they have a role
        grants: [workspace:view]
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: account:edit
      remove: account:edit
      invite: account:invite
      list_members: account:view or account:edit
      audit: account:edit
      custom_roles: {needs: account:edit, types: [tenant, workspace]}
      escalation: {unless: admin}

  group:
    parent: [tenant]
    subjects: [user, service_account]
    permissions:
      group:edit: {description: Change who is in the group, when: account:edit from parent}
      group:delete: {description: Delete the group, when: account:edit from parent}
    roles:
      member: {description: Has the roles that are given to the group}
    rules:
      create: account:edit from parent
      assign: group:edit
      remove: group:edit
      delete: group:delete
      escalation: {unless: admin from parent}

  workspace:
    parent: [tenant]
    subjects: [user, service_account, group#member]
    # Losing the tenant role makes every role here dormant, and getting it back wakes them.
    requires: workspace:view from parent
    permissions:
      case_management:restricted: See and edit only the cases shared with one or one's groups
      case_management:view: See cases
      case_management:edit: Create, edit and share cases
      case_management:close_case: Close cases
      case_management:delete: {description: Delete cases, aliases: [case_management:delete_case]}
      case_management:admin:
        description: Change case settings, and edit, close and delete cases
        implies: [case_management:edit, case_management:close_case, case_management:delete]
      connection:view: {description: See connections, aliases: [connections:view]}
      connection:edit: {description: Create and edit connections, aliases: [connections:edit]}
      dashboard:view: See dashboards
      dashboard:edit: Create and edit dashboards
      global_variable:view: {description: See global variables, aliases: [global_variables:view]}
      global_variable:edit: {description: Create and edit global variables, aliases: [global_variables:edit]}
      runner:view: {description: See runners, aliases: [runners:view]}
      runner:edit: {description: Create and edit runners, aliases: [runners:edit]}
      table:view: {description: See tables, aliases: [tables:view]}
      table:edit: {description: Create and edit tables, aliases: [tables:edit]}
      workflow:view: {description: See workflows, aliases: [Workflow:view]}
      workflow:execute: Run workflows
      workflow:edit: Create and edit workflows
      workflow:publish: Publish workflows
      workflow:approve: Review and approve changes to workflows
      workspace:share: {description: Share the workspace's resources, aliases: [workspaces:share]}
      workspace:edit: {description: Change the workspace's settings and members, aliases: [workspaces:edit]}
      workspace:delete: {description: Delete the workspace, aliases: [workspaces:delete]}
    roles:
      owner:
        description: Everything in the workspace, and its settings
        inherited: admin from parent
        grants: [case_management:view, case_management:admin, connection:view, connection:edit,
          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,
          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,
          workspace:share, dashboard:view, dashboard:edit, workspace:edit, workspace:delete]
      contributor:
        description: Builds and runs things in the workspace
        grants: [case_management:view, case_management:admin, connection:view, connection:edit,
          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,
          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,
          workspace:share]
      viewer:
        description: Looks, and changes nothing
        grants: [case_management:view, connection:view, global_variable:view, runner:view, table:view,
          workflow:view]
      case_guest:
        description: Works only on the cases shared with them
        grants: [case_management:restricted]
    rules:
      create: {needs: workspace:create from parent, creator_gets: [owner]}
      assign: workspace:edit
      remove: account:edit from parent
      invite: workspace:edit
      delete: workspace:delete
      # An owner may give or take any role here, even case_guest, whose permission they lack.
      escalation: {unless: owner}

  case:
    parent: [workspace]
    subjects: [user, service_account, group#member]
    permissions:
      case.view:
        description: See the case
        when: case_management:view from parent or (shared_with and case_management:restricted from parent)
      case.edit:
        description: Edit the case and add entities to it
        when: case_management:edit from parent or (shared_with and case_management:restricted from parent)
      case.close: {description: Close the case, when: case_management:close_case from parent}
      case.delete: {description: Delete the case, when: case_management:delete from parent}
    roles:
      shared_with: {description: Opens the case to a case guest}
    rules:
      create: case_management:edit from parent
      assign: case_management:edit from parent
      delete: case.delete
      escalation: {unless: admin from tenant}

  case_entity:
    description: An alert, a note or anything else that is linked to a case
    parent: [case]
    permissions:
      case.view: {description: See the entity, when: case.view from parent}
      case.edit: {description: Edit the entity, when: case.edit from parent}
      case.delete: {description: Delete the entity, when: case.delete from parent}
    rules:
      create: case.edit from parent
      delete: case.delete
