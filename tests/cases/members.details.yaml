# What the rules member_details and audit keep back cannot be had by a search, an order or another listing.
policy: incidents-team
steps:
  - assign_role: {as_operator: true, subject: user:root, role: system_admin, resource: system:s}
  - create_resource: {actor: user:root, resource: organization:o, parent: system:s, owner: user:olga}
  - create_resource: {actor: user:olga, resource: event:e, parent: organization:o}
  - set_labels: {labels: [{object: user:ann, name: Ann, email: secret@example.com}]}
  - assign_role: {actor: user:olga, subject: user:vi, role: org_viewer, resource: organization:o}
  - assign_role: {actor: user:olga, subject: user:ann, role: org_viewer, resource: organization:o, expires_in: 3600s}
  - list_members: {actor: user:vi, resource: organization:o, search: ann}
    expect: {members: [{email: "", caller: "", granted_at: null, expires_at: null}]}
  - {list_members: {actor: user:vi, resource: organization:o, search: secret@}, expect: {total: 0}}
  - {list_members: {actor: user:olga, resource: organization:o, search: secret@}, expect: {total: 1}}
  - {list_members: {actor: user:vi, resource: organization:o, order: ORDER_NEWEST}, fails: MISSING_PERMISSION}
  - list_memberships: {actor: user:vi, subject: user:ann, within: organization:o}
    expect: {memberships: [{expires_at: null}]}

  - name: someone above the tenant keeps their own invitations, and replaces nobody else's
    invite: {actor: user:olga, resource: event:e, role: event_admin, email: pat@example.com, reason: why}
  - invite: {actor: user:root, resource: event:e, role: event_admin, email: pat@example.com, replace: true, reason: mine}
    save: roots
  - list_invites: {actor: user:root, resource: event:e}
    expect: {invites: [{inviter: user:root, reason: ""}]}
  - revoke_invite: {actor: user:root, invite_id: $roots.invite_id}
  - list_invites: {actor: user:olga, resource: event:e}
    expect: {invites: [{inviter: user:root, usable: false}, {inviter: user:olga, usable: true, reason: why}]}

  - name: a removed author sees nothing, and the log of a deleted event stays open to its admins
    assign_role: {actor: user:olga, subject: user:rep, role: reporter, resource: event:e}
  - create_resource: {actor: user:rep, resource: incident:1, parent: event:e}
  - remove_member: {actor: user:olga, subject: user:rep, resource: organization:o}
  - check: {subject: user:rep, resource: incident:1, deny: [incident.view, author]}
  - {list_memberships: {actor: user:rep, subject: user:rep}, expect: {memberships: []}}
  - list_members: {actor: user:olga, resource: incident:1}
    expect: {members: [{subject: user:rep, role: former_author, dormant: true}]}
  - assign_role: {actor: user:olga, subject: user:rep, role: org_viewer, resource: organization:o}
  - check: {subject: user:rep, resource: incident:1, deny: [incident.edit, author]}
  - assign_role: {actor: user:olga, subject: user:rep, role: reporter, resource: event:e}
  - check: {subject: user:rep, resource: incident:1, allow: [incident.edit, author]}
  - remove_member: {actor: user:olga, subject: user:rep, resource: event:e}
  - check: {subject: user:rep, resource: incident:1, deny: [incident.edit, author]}
  - delete_resource: {actor: user:olga, resource: event:e}
  - list_audit_events: {actor: user:olga, resource: organization:o, filter_actor: user:rep}
    expect: {events: [{action: CreateResource, resource: incident:1}]}
