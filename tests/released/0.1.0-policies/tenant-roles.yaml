# Six roles inside a tenant, as Conbool publishes them.
description: Six ranked roles inside a tenant, one per person

types:
  user: {}

  tenant:
    description: A customer's account. Roles in one tenant mean nothing in another.
    tenant: true
    one_role_each: true

    # Managing a module does not imply reading it.
    permissions:
      tenant.delete: Delete the tenant
      roles.manage: Change members' roles
      billing.manage: Manage billing
      settings.manage: Change the tenant's settings
      members.manage: Remove members
      invites.manage: Send, list and revoke invitations
      groups.manage: Manage groups
      routing.manage: Manage mail routing
      tracing.manage: Manage message tracing
      portal.manage: Manage the message portal
      dashboard.manage: Change the dashboard
      quarantine.manage: Manage the quarantine
      mailguard.manage: Manage MailGuard
      disclaimer.manage: Manage disclaimers
      smime.manage: Manage S/MIME
      pgp.manage: Manage PGP
      dashboard.read: See the dashboard
      tracing.read: See message traces
      routing.read: See mail routing
      groups.read: See groups
      guardian.read: See Guardian
      portal.read: See the message portal
      disclaimer.read: See disclaimers
      quarantine.read: See the quarantine
      audit.read: Read the audit log
      members.read: See who is a member
      smime.read: See S/MIME settings
      pgp.read: See PGP settings

    # Rank 1 is the highest. Nobody hands out a role above their own.
    roles:
      owner:
        description: Everything, including roles, billing and deleting the tenant
        rank: 1
        keep: 1
        grants: [tenant.delete, roles.manage, billing.manage, settings.manage, members.manage,
          invites.manage, groups.manage, routing.manage, tracing.manage, portal.manage, dashboard.manage,
          quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
          dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
          disclaimer.read, quarantine.read, audit.read, members.read, smime.read, pgp.read]
      operator:
        description: Runs every module, but not billing or roles
        rank: 2
        grants: [invites.manage, groups.manage, routing.manage, tracing.manage, portal.manage,
          quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
          dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
          disclaimer.read, quarantine.read, audit.read, members.read, smime.read, pgp.read]
      member:
        description: A colleague who looks after settings and invitations
        rank: 2
        grants: [settings.manage, invites.manage]
      analyst:
        description: Reads the modules and changes nothing
        rank: 3
        grants: [dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
          disclaimer.read, quarantine.read, members.read, smime.read, pgp.read]
      auditor:
        description: An analyst who also reads the audit log
        rank: 4
        grants: [dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
          disclaimer.read, quarantine.read, members.read, smime.read, pgp.read, audit.read]
      contact:
        description: Someone outside, who sees only the portal and the quarantine
        rank: 5
        grants: [portal.read, quarantine.read]

    rules:
      create: {needs: anyone, creator_gets: [owner]}
      assign: roles.manage
      revoke: members.manage
      remove: members.manage
      invite: {needs: invites.manage, default_role: member}
      list_members: members.read
      audit: audit.read
      delete: tenant.delete
      # As published, only rank limits who is invited. So a member may invite an operator, who has
      # more access than they do. `rolegate policy lint` points this out.
      escalation: false
