# Every cell of the published tables.
policy: incidents-team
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
  - check:
      subject: user:system_admin
      resource: system:main
      allow: [organizations.create]
  - check:
      subject: user:org_admin
      resource: system:main
      deny: [organizations.create]
  - check:
      subject: user:org_viewer
      resource: system:main
      deny: [organizations.create]
  - check:
      subject: user:event_admin
      resource: system:main
      deny: [organizations.create]
  - check:
      subject: user:responder
      resource: system:main
      deny: [organizations.create]
  - check:
      subject: user:reporter
      resource: system:main
      deny: [organizations.create]
  - check:
      subject: user:system_admin
      resource: organization:org
      deny: [events.manage]
  - check:
      subject: user:org_admin
      resource: organization:org
      allow: [events.manage]
  - check:
      subject: user:org_viewer
      resource: organization:org
      deny: [events.manage]
  - check:
      subject: user:event_admin
      resource: organization:org
      deny: [events.manage]
  - check:
      subject: user:responder
      resource: organization:org
      deny: [events.manage]
  - check:
      subject: user:reporter
      resource: organization:org
      deny: [events.manage]
  - check:
      subject: user:system_admin
      resource: incident:other
      deny: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:org_admin
      resource: incident:other
      allow: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:org_viewer
      resource: incident:other
      deny: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:event_admin
      resource: incident:other
      allow: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:responder
      resource: incident:other
      allow: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:reporter
      resource: incident:other
      deny: [incident.view, incident.status.change, incident.internal_comments.view]
  - check:
      subject: user:system_admin
      resource: event:conf
      deny: [event.users.manage, incidents.create]
  - check:
      subject: user:org_admin
      resource: event:conf
      allow: [event.users.manage, incidents.create]
  - check:
      subject: user:org_viewer
      resource: event:conf
      deny: [event.users.manage, incidents.create]
  - check:
      subject: user:event_admin
      resource: event:conf
      allow: [event.users.manage, incidents.create]
  - check:
      subject: user:responder
      resource: event:conf
      allow: [incidents.create]
      deny: [event.users.manage]
  - check:
      subject: user:reporter
      resource: event:conf
      allow: [incidents.create]
      deny: [event.users.manage]
