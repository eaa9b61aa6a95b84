# Every cell of the published tables.
policy: incidents-assigned
steps:
  - assign_role: {as_operator: true, subject: user:system_admin, role: system_admin, resource: system:main}
  - create_resource: {as_operator: true, resource: organization:org, parent: system:main, owner: user:org_admin}
  - assign_role: {as_operator: true, subject: user:org_viewer, role: org_viewer, resource: organization:org}
  - create_resource: {as_operator: true, resource: event:conf, parent: organization:org}
  - assign_role: {as_operator: true, subject: user:event_admin, role: event_admin, resource: event:conf}
  - assign_role: {as_operator: true, subject: user:responder, role: responder, resource: event:conf}
  - assign_role: {as_operator: true, subject: user:reporter, role: reporter, resource: event:conf}
  - assign_role: {as_operator: true, subject: user:someone, role: reporter, resource: event:conf}
  - create_resource: {as_operator: true, resource: incident:other, parent: event:conf, owner: user:someone}
  - create_resource: {as_operator: true, resource: incident:assigned, parent: event:conf, owner: user:someone}
  - assign_role: {as_operator: true, subject: user:responder, role: assignee, resource: incident:assigned}
  - check:
      subject: user:system_admin
      resource: system:main
      allow: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:org_admin
      resource: system:main
      deny: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:org_viewer
      resource: system:main
      deny: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:event_admin
      resource: system:main
      deny: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:responder
      resource: system:main
      deny: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:reporter
      resource: system:main
      deny: [organizations.create, system.settings.manage, organizations.view_all,
        system.audit.view]
  - check:
      subject: user:system_admin
      resource: organization:org
      deny: [events.create, organization.settings.manage, organization.view,
        organization.members.manage, organization.invites.create]
  - check:
      subject: user:org_admin
      resource: organization:org
      allow: [events.create, organization.settings.manage, organization.view,
        organization.members.manage, organization.invites.create]
  - check:
      subject: user:org_viewer
      resource: organization:org
      allow: [organization.view]
      deny: [events.create, organization.settings.manage, organization.members.manage,
        organization.invites.create]
  - check:
      subject: user:event_admin
      resource: organization:org
      deny: [events.create, organization.settings.manage, organization.view,
        organization.members.manage, organization.invites.create]
  - check:
      subject: user:responder
      resource: organization:org
      deny: [events.create, organization.settings.manage, organization.view,
        organization.members.manage, organization.invites.create]
  - check:
      subject: user:reporter
      resource: organization:org
      deny: [events.create, organization.settings.manage, organization.view,
        organization.members.manage, organization.invites.create]
  - check:
      subject: user:system_admin
      resource: incident:assigned
      deny: [incident.view, incident.edit, incident.delete, incident.assign, incident.status.change,
        incident.reporter_details.view, incident.internal_comments.add,
        incident.internal_comments.view]
  - check:
      subject: user:org_admin
      resource: incident:assigned
      allow: [incident.view, incident.edit, incident.delete, incident.assign,
        incident.status.change, incident.reporter_details.view, incident.internal_comments.add,
        incident.internal_comments.view]
  - check:
      subject: user:org_viewer
      resource: incident:assigned
      allow: [incident.view]
      deny: [incident.edit, incident.delete, incident.assign, incident.status.change,
        incident.reporter_details.view, incident.internal_comments.add,
        incident.internal_comments.view]
  - check:
      subject: user:event_admin
      resource: incident:assigned
      allow: [incident.view, incident.edit, incident.delete, incident.assign,
        incident.status.change, incident.reporter_details.view, incident.internal_comments.add,
        incident.internal_comments.view]
  - check:
      subject: user:responder
      resource: incident:assigned
      allow: [incident.view, incident.edit, incident.status.change, incident.reporter_details.view,
        incident.internal_comments.add, incident.internal_comments.view]
      deny: [incident.delete, incident.assign]
  - check:
      subject: user:responder
      resource: incident:other
      deny: [incident.view, incident.edit, incident.status.change, incident.reporter_details.view]
  - check:
      subject: user:reporter
      resource: incident:assigned
      deny: [incident.view, incident.edit, incident.delete, incident.assign, incident.status.change,
        incident.reporter_details.view, incident.internal_comments.add,
        incident.internal_comments.view]
  - check:
      subject: user:system_admin
      resource: event:conf
      deny: [incidents.create, event.settings.manage, event.users.manage, event.invites.create]
  - check:
      subject: user:org_admin
      resource: event:conf
      allow: [incidents.create, event.settings.manage, event.users.manage, event.invites.create]
  - check:
      subject: user:org_viewer
      resource: event:conf
      deny: [incidents.create, event.settings.manage, event.users.manage, event.invites.create]
  - check:
      subject: user:event_admin
      resource: event:conf
      allow: [incidents.create, event.settings.manage, event.users.manage, event.invites.create]
  - check:
      subject: user:responder
      resource: event:conf
      allow: [incidents.create]
      deny: [event.settings.manage, event.users.manage, event.invites.create]
  - check:
      subject: user:reporter
      resource: event:conf
      allow: [incidents.create]
      deny: [event.settings.manage, event.users.manage, event.invites.create]
