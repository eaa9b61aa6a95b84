policy: policies/clubs.yaml
steps:
  - create_resource: {actor: user:o, resource: organization:o}
  - assign_role: {actor: user:o, subject: user:tem, role: staff, resource: organization:o}
  - assign_role: {actor: user:o, subject: user:tem, role: admin, resource: organization:o, expires_in: 3600s}
  - name: a role that gives no permission can be checked by name, and makes one eligible
    assign_role: {actor: user:tem, subject: user:tem, role: vetted, resource: organization:o}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: vetted, resource: organization:o, expires_in: 600s}
  - create_role: {actor: user:o, scope: organization:o, name: Paying, resource_type: organization, permissions: [bills.pay]}
  - assign_role: {as_operator: true, subject: user:tem, role: payer, resource: organization:o}
  - name: a custom role would stay when the role with the same permissions is revoked
    assign_role: {actor: user:tem, subject: user:tem, role: Paying, resource: organization:o}
    fails: ESCALATION

  - create_role: {actor: user:o, scope: organization:o, name: Managing, resource_type: organization, permissions: [people.manage]}
  - create_resource: {actor: user:o, resource: group:led, parent: organization:o}
  - create_resource: {actor: user:o, resource: group:open, parent: organization:o}
  - create_resource: {actor: user:o, resource: group:outer, parent: organization:o}
  - create_resource: {actor: user:o, resource: group:shut, parent: organization:o}
  - assign_role: {as_operator: true, subject: user:tem, role: lead, resource: group:led}
  - assign_role: {as_operator: true, subject: group:open#member, role: member, resource: group:outer}
  - invite: {as_operator: true, resource: group:open, role: member}
    save: link
  - invite: {as_operator: true, resource: group:shut, role: member, email: ann@example.test}
  - name: a group that the actor can let themself into
    assign_role: {actor: user:tem, subject: group:led#member, role: Managing, resource: organization:o}
    fails: ESCALATION
  - name: a group with a link for anyone
    assign_role: {actor: user:tem, subject: group:open#member, role: Managing, resource: organization:o}
    fails: ESCALATION
  - name: a group around that one
    assign_role: {actor: user:tem, subject: group:outer#member, role: Managing, resource: organization:o}
    fails: ESCALATION
  - create_resource: {actor: user:o, resource: group:far, parent: organization:o}
  - invite: {as_operator: true, resource: group:far, role: lead}
  - name: a group with a link to the role that lets one in
    assign_role: {actor: user:tem, subject: group:far#member, role: Managing, resource: organization:o}
    fails: ESCALATION
  - name: what ends with the loan may go to any of them
    assign_role: {actor: user:tem, subject: group:led#member, role: admin, resource: organization:o, expires_in: 600s}
  - name: a group that only somebody else can let them into
    assign_role: {actor: user:tem, subject: group:shut#member, role: Managing, resource: organization:o}
  - name: but a kept role is not theirs to give for good
    assign_role: {actor: user:tem, subject: group:shut#member, role: admin, resource: organization:o}
    fails: ESCALATION
  - name: a right that is not borrowed may give to any group
    assign_role: {actor: user:o, subject: group:open#member, role: staff, resource: organization:o}

  - create_resource: {actor: user:o, resource: room:hall, parent: organization:o}
  - create_resource: {actor: user:o, resource: room:vault, parent: organization:o}
  - assign_role: {actor: user:o, subject: group:open#member, role: guest, resource: room:hall}
  - name: a move into a place that such a group has
    move_resource: {actor: user:tem, resource: room:vault, parent: room:hall}
    fails: ESCALATION
  - revoke_invite: {as_operator: true, invite_id: $link.invite_id}
  - move_resource: {actor: user:tem, resource: room:vault, parent: room:hall}
  - assign_role: {actor: user:tem, subject: group:outer#member, role: Managing, resource: organization:o}

  - assign_role: {actor: user:o, subject: group:led#member, role: barred, resource: room:hall}
  - name: a block on such a group
    revoke_role: {actor: user:tem, subject: group:led#member, role: barred, resource: room:hall}
    fails: ESCALATION
  - name: to block oneself is no gain
    assign_role: {actor: user:tem, subject: user:tem, role: barred, resource: room:vault}
