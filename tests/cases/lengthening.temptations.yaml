# Each way to keep something past a borrowed right, and beside it the nearest write that keeps nothing.
policy: policies/temptations.yaml
steps:
  - create_resource: {actor: user:olga, resource: organization:o}
  - create_resource: {actor: user:olga, resource: project:p, parent: organization:o}
  - create_resource: {actor: user:olga, resource: project:open, parent: organization:o}
  - create_resource: {actor: user:olga, resource: task:t, parent: project:p}
  - create_resource: {actor: user:olga, resource: task:u, parent: project:p}
  - create_resource: {actor: user:olga, resource: group:night, parent: organization:o}
  - create_resource: {actor: user:olga, resource: group:barred, parent: organization:o}
  - create_resource: {actor: user:olga, resource: group:others, parent: organization:o}
  - assign_role: {actor: user:olga, subject: user:tem, role: staff, resource: organization:o}
  - assign_role: {actor: user:olga, subject: user:tem, role: admin, resource: organization:o, expires_in: 3600s}

  # A group that the actor is in only under a condition, which this request does not meet.
  - assign_role: {actor: user:olga, subject: user:tem, role: member, resource: group:night, condition: {name: on_call}}
  - assign_role: {actor: user:tem, subject: group:night#member, role: lead, resource: project:p, context: {on_call: false}}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: group:night#member, role: lead, resource: project:p, expires_in: 60s}
  - assign_role: {actor: user:tem, subject: group:others#member, role: lead, resource: project:p}

  # A grant under a condition, a role behind one, and one side of an "and".
  - assign_role: {actor: user:tem, subject: user:tem, role: reader, resource: project:p, condition: {name: on_call}}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: treasurer, resource: organization:o, context: {mfa: false}}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: shared, resource: task:t}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: group:night#member, role: shared, resource: task:t}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: user:olga, role: treasurer, resource: organization:o}

  # A block is shed by revoking it, by putting a condition on it, or by moving out from under it.
  - assign_role: {actor: user:olga, subject: user:tem, role: blocked, resource: task:t}
  - revoke_role: {actor: user:tem, subject: user:tem, role: blocked, resource: task:t}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: blocked, resource: task:t, condition: {name: on_call}}
    fails: ESCALATION
  - remove_member: {actor: user:tem, subject: user:tem, resource: organization:o}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: user:tem, role: reader, resource: project:open}
  - move_resource: {actor: user:tem, resource: task:u, parent: project:open}
    fails: ESCALATION
  - name: a block that would have ended first may go
    assign_role: {actor: user:olga, subject: user:tem, role: blocked, resource: task:t, expires_in: 60s}
  - revoke_role: {actor: user:tem, subject: user:tem, role: blocked, resource: task:t}

  # The same through a group, and through a block on everyone.
  - assign_role: {actor: user:olga, subject: user:tem, role: member, resource: group:barred}
  - assign_role: {actor: user:olga, subject: group:barred#member, role: blocked, resource: task:t}
  - revoke_role: {actor: user:tem, subject: group:barred#member, role: blocked, resource: task:t}
    fails: ESCALATION
  - revoke_role: {actor: user:tem, subject: user:tem, role: member, resource: group:barred}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: member, resource: group:barred, expires_in: 60s}
    fails: ESCALATION
  - delete_resource: {actor: user:tem, resource: group:barred}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: "user:*", role: blocked, resource: task:u}
  - revoke_role: {actor: user:tem, subject: "user:*", role: blocked, resource: task:u}
    fails: ESCALATION
  - revoke_role: {actor: user:olga, subject: "user:*", role: blocked, resource: task:u}

  # A link that is open only to readers, and a reader for an hour.
  - assign_role: {actor: user:olga, subject: user:vic, role: staff, resource: organization:o}
  - assign_role: {actor: user:olga, subject: user:vic, role: reader, resource: project:p, expires_in: 3600s}
  - invite: {actor: user:olga, resource: project:p, role: deputy}
    save: open
  - accept_invite: {token: $open.token, subject: user:vic}
    fails: ESCALATION
  - name: whoever invites them by address has chosen them
    invite: {actor: user:olga, resource: project:p, role: deputy, email: vic@example.test}
    save: addressed
  - accept_invite: {token: $addressed.token, subject: user:vic, email: vic@example.test}

  # A right that rests on a condition is borrowed too, with the escalation guard on or off.
  - assign_role: {actor: user:olga, subject: user:off, role: officer, resource: organization:o}
  - assign_role: {actor: user:off, subject: user:off, role: member, resource: group:others, context: {mfa: true}}
    fails: ESCALATION
  - name: a role behind the same condition adds nothing
    assign_role: {actor: user:off, subject: user:off, role: treasurer, resource: organization:o, context: {mfa: true}}
