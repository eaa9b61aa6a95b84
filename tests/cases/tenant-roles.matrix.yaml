# Every cell of the published tables.
policy: tenant-roles
steps:
  - create_resource: {as_operator: true, resource: tenant:acme, owner: user:owner}
  - assign_role: {as_operator: true, subject: user:operator, role: operator, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:member, role: member, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:analyst, role: analyst, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:auditor, role: auditor, resource: tenant:acme}
  - assign_role: {as_operator: true, subject: user:contact, role: contact, resource: tenant:acme}
  - check:
      subject: user:owner
      resource: tenant:acme
      allow: [roles.manage, billing.manage, settings.manage, members.manage, invites.manage,
        groups.manage, routing.manage, tracing.manage, portal.manage, dashboard.manage,
        quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
        dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
        disclaimer.read, quarantine.read, audit.read, members.read, smime.read, pgp.read]
  - check:
      subject: user:operator
      resource: tenant:acme
      allow: [invites.manage, groups.manage, routing.manage, tracing.manage, portal.manage,
        quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
        dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
        disclaimer.read, quarantine.read, audit.read, members.read, smime.read, pgp.read]
      deny: [roles.manage, billing.manage, settings.manage, members.manage, dashboard.manage]
  - check:
      subject: user:member
      resource: tenant:acme
      allow: [settings.manage, invites.manage]
      deny: [roles.manage, billing.manage, members.manage, groups.manage, routing.manage,
        tracing.manage, portal.manage, dashboard.manage, quarantine.manage, mailguard.manage,
        disclaimer.manage, smime.manage, pgp.manage]
  - check:
      subject: user:analyst
      resource: tenant:acme
      allow: [dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
        disclaimer.read, quarantine.read, members.read, smime.read, pgp.read]
      deny: [roles.manage, billing.manage, settings.manage, members.manage, invites.manage,
        groups.manage, routing.manage, tracing.manage, portal.manage, dashboard.manage,
        quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
        audit.read]
  - check:
      subject: user:auditor
      resource: tenant:acme
      allow: [dashboard.read, tracing.read, routing.read, groups.read, guardian.read, portal.read,
        disclaimer.read, quarantine.read, audit.read, members.read, smime.read, pgp.read]
      deny: [roles.manage, billing.manage, settings.manage, members.manage, invites.manage,
        groups.manage, routing.manage, tracing.manage, portal.manage, dashboard.manage,
        quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage]
  - check:
      subject: user:contact
      resource: tenant:acme
      allow: [portal.read, quarantine.read]
      deny: [roles.manage, billing.manage, settings.manage, members.manage, invites.manage,
        groups.manage, routing.manage, tracing.manage, portal.manage, dashboard.manage,
        quarantine.manage, mailguard.manage, disclaimer.manage, smime.manage, pgp.manage,
        dashboard.read, tracing.read, routing.read, groups.read, guardian.read, disclaimer.read,
        audit.read, members.read, smime.read, pgp.read]
