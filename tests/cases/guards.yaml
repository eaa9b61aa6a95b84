# Rank, escalation and exclusions, by every way of giving or taking a role.
policy: policies/projects.yaml
steps:
  - create_resource: {actor: user:ada, resource: organization:o}
  - assign_role: {actor: user:ada, subject: user:rec, role: recruiter, resource: organization:o}
  - assign_role: {actor: user:rec, subject: user:lea, role: staff, resource: organization:o}
  - name: an admin would lead every project, even before there is one
    assign_role: {actor: user:rec, subject: user:lea, role: admin, resource: organization:o}
    fails: ESCALATION
  - invite: {actor: user:rec, resource: organization:o, role: admin}
    fails: ESCALATION

  # Two admins are kept, once there are two.
  - assign_role: {actor: user:ada, subject: user:abe, role: admin, resource: organization:o}
  - revoke_role: {actor: user:abe, subject: user:abe, role: admin, resource: organization:o}
    fails: LAST_HOLDER

  # Rank is judged before escalation, and permission before both.
  - create_resource: {actor: user:lea, resource: project:p, parent: organization:o}
  - assign_role: {actor: user:lea, subject: user:coo, role: coordinator, resource: project:p}
  - assign_role: {actor: user:coo, subject: user:x, role: lead, resource: project:p}
    fails: RANK_TOO_LOW
  - assign_role: {actor: user:coo, subject: user:x, role: editor, resource: project:p}
    fails: ESCALATION
  - revoke_role: {actor: user:coo, subject: user:lea, role: lead, resource: project:p}
    fails: RANK_TOO_LOW
  - assign_role: {actor: user:coo, subject: user:rea, role: reader, resource: project:p}
  - assign_role: {actor: user:rea, subject: user:x, role: lead, resource: project:p}
    fails: MISSING_PERMISSION

  # What a group holds counts, through nested groups too.
  - create_resource: {actor: user:rec, resource: group:outer, parent: organization:o}
  - create_resource: {actor: user:rec, resource: group:inner, parent: organization:o}
  - assign_role: {actor: user:rec, subject: group:inner#member, role: member, resource: group:outer}
  - assign_role: {actor: user:rec, subject: user:gil, role: member, resource: group:inner}
  - assign_role: {actor: user:lea, subject: group:outer#member, role: editor, resource: project:p}
  - check: {subject: user:gil, resource: project:p, allow: [tasks.edit]}
  - assign_role: {actor: user:rec, subject: user:rec, role: member, resource: group:inner}
    fails: ESCALATION
  - delete_resource: {actor: user:rec, resource: group:inner}
    fails: ESCALATION
  - remove_member: {actor: user:rec, subject: user:gil, resource: organization:o}
    fails: ESCALATION
  - name: a group that keeps nobody is no holder
    assign_role: {actor: user:lea, subject: group:outer#member, role: lead, resource: project:p}
  - revoke_role: {actor: user:lea, subject: user:lea, role: lead, resource: project:p}
    fails: LAST_HOLDER
  - revoke_role: {actor: user:lea, subject: group:outer#member, role: lead, resource: project:p}
  - assign_role: {actor: user:lea, subject: group:nowhere#member, role: reader, resource: project:p}
    fails: NOT_FOUND

  # Nobody sheds a restriction, or a role that binds them.
  - create_resource: {actor: user:lea, resource: task:1, parent: project:p}
  - assign_role: {actor: user:lea, subject: user:rea, role: blocked, resource: task:1}
  - check: {subject: user:rea, resource: task:1, deny: [task.view]}
  - revoke_role: {actor: user:rea, subject: user:rea, role: blocked, resource: task:1}
    fails: MISSING_PERMISSION
  - remove_member: {actor: user:rea, subject: user:rea, resource: organization:o}
    fails: MISSING_PERMISSION
  - assign_role: {actor: user:lea, subject: user:coo, role: blocked, resource: task:1}
  - revoke_role: {actor: user:coo, subject: user:coo, role: blocked, resource: task:1}
    fails: ESCALATION
  - name: blocked on a task, one cannot let others in to it
    assign_role: {actor: user:coo, subject: user:x, role: reader, resource: project:p}
    fails: ESCALATION
  - assign_role: {actor: user:lea, subject: group:outer#member, role: blocked, resource: task:1}
  - revoke_role: {actor: user:gil, subject: user:gil, role: member, resource: group:inner}
    fails: MISSING_PERMISSION
  - assign_role: {actor: user:ada, subject: user:con, role: contractor, resource: organization:o}
  - revoke_role: {actor: user:con, subject: user:con, role: contractor, resource: organization:o}
    fails: MISSING_PERMISSION

  # A move gives what is inherited.
  - assign_role: {actor: user:ada, subject: user:rea, role: staff, resource: organization:o}
  - create_resource: {actor: user:rea, resource: project:mine, parent: organization:o}
  - create_resource: {actor: user:lea, resource: task:2, parent: project:p}
  - move_resource: {actor: user:rea, resource: task:2, parent: project:mine}
    fails: ESCALATION
  - move_resource: {actor: user:ada, resource: task:2, parent: project:mine}
  - check: {subject: user:rea, resource: task:2, allow: [task.edit]}
  - create_resource: {actor: user:ada, resource: organization:other}
  - create_resource: {actor: user:ada, resource: project:far, parent: organization:other}
  - move_resource: {actor: user:ada, resource: task:2, parent: project:far}
    fails: CROSS_TENANT
  - assign_role: {as_operator: true, subject: project:far, role: mirror, resource: task:2}
    fails: CROSS_TENANT
  - assign_role: {actor: user:ada, subject: project:p, role: mirror, resource: task:2}
    fails: MISSING_PERMISSION
  - assign_role: {as_operator: true, subject: project:p, role: mirror, resource: task:2}
  - check: {subject: user:coo, resource: task:2, allow: [task.view], deny: [task.edit]}

  # Temporary access is not made to last, by any road.
  - assign_role: {actor: user:ada, subject: user:tem, role: admin, resource: organization:o, expires_in: 600s}
  - assign_role: {actor: user:tem, subject: user:tem, role: admin, resource: organization:o, expires_in: 700s}
    fails: ESCALATION
  - name: shortening is fine
    assign_role: {actor: user:tem, subject: user:tem, role: admin, resource: organization:o, expires_in: 300s}
  - assign_role: {actor: user:tem, subject: user:tem, role: lead, resource: project:mine}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: member, resource: group:inner}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: member, resource: group:inner, expires_in: 60s}
  - assign_role: {actor: user:ada, subject: user:tem, role: member, resource: group:inner}
  - assign_role: {actor: user:tem, subject: group:inner#member, role: lead, resource: project:mine}
    fails: ESCALATION
