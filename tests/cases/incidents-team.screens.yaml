policy: incidents-team
steps:
  - assign_role: {as_operator: true, subject: user:sys, role: system_admin, resource: system:s}
  - create_resource: {actor: user:sys, resource: organization:o, parent: system:s, owner: user:olga}
  - batch_write:
      actor: user:olga
      steps:
        - create_resource: {resource: event:e, parent: organization:o}
        - assign_role: {subject: user:vic, role: org_viewer, resource: organization:o}
        - assign_role: {subject: user:res, role: responder, resource: event:e}
        - assign_role: {subject: user:rep, role: reporter, resource: event:e}
        - assign_role: {subject: user:shy, role: reporter, resource: event:e}
  - list_children: {actor: user:sys, resource: system:s}
    expect: {resources: [organization:o]}
  - list_children: {actor: user:sys, resource: organization:o}
    fails: MISSING_PERMISSION
  - list_children: {actor: user:olga, resource: system:s}
    fails: MISSING_PERMISSION
  - list_children: {actor: user:vic, resource: organization:o}
    expect: {resources: [event:e]}
  - list_memberships: {actor: user:sys, subject: user:res, within: system:s}
    expect: {memberships: []}

  - create_resource: {actor: user:eve, resource: incident:anon, parent: event:e, anonymous: true}
    fails: MISSING_PERMISSION
  - create_resource: {actor: user:olga, resource: event:f, parent: organization:o, anonymous: true}
    fails: MISSING_PERMISSION
  - create_resource: {actor: user:shy, resource: incident:anon, parent: event:e, anonymous: true, request_id: r}
  - create_resource: {actor: user:shy, resource: incident:anon, parent: event:e, anonymous: true, request_id: r}
  - list_members: {actor: user:olga, resource: incident:anon}
    expect: {members: []}
  - list_audit_events: {as_operator: true, filter_actor: user:shy}
    expect: {events: []}
  - list_audit_events: {actor: user:olga, resource: incident:anon}
    expect: {events: [{action: CreateResource, actor: "", detail: anonymous}]}
  - check: {subject: user:shy, resource: incident:anon, deny: [incident.view, incident.edit]}

  - create_resource: {actor: user:rep, resource: incident:i, parent: event:e}
  - name: the assignee picker
    list_members: {actor: user:res, resource: event:e, role: responder, inherited: true}
    expect: {members: [{subject: user:res}, {subject: user:olga, resource: organization:o}]}
  - list_members: {actor: user:rep, resource: event:e}
    fails: MISSING_PERMISSION
  - assign_role: {actor: user:olga, subject: user:res, role: assignee, resource: incident:i}

  - create_resource: {actor: user:rep, resource: comment:c, parent: incident:i}
    fails: MISSING_PERMISSION
  - create_resource: {actor: user:res, resource: comment:c, parent: incident:i}
  - create_resource: {actor: user:res, resource: comment:d, parent: incident:i}
  - check: {subject: user:res, resource: comment:c, allow: [comment.view]}
  - check: {subject: user:rep, resource: comment:c, deny: [comment.view]}
  - check: {subject: user:vic, resource: comment:c, deny: [comment.view]}
  - list_children: {actor: user:rep, resource: incident:i}
    fails: MISSING_PERMISSION
  - name: an internal comment is never shared
    assign_role: {actor: user:res, subject: user:rep, role: shared_with, resource: comment:c}
    fails: UNKNOWN_NAME
  - list_resources: {subject: user:rep, permission: comment.view, resource_type: comment, within: incident:i}
    expect: {resources: []}

  - check: {subject: user:res, resource: incident:i, allow: [incident.view, incident.reporter_details.view]}
  - list_audit_events: {actor: user:olga, resource: organization:o, outcome: allowed}
    expect: {events: [{action: Check, subject: user:res, role: incident.reporter_details.view, resource: incident:i}]}
  - list_audit_events: {actor: user:sys, resource: system:s, outcome: allowed}
    expect: {events: []}
