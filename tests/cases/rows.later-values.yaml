policy: policies/published.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:ann, relation: admin, resource: org:o}
        - {subject: org:o, relation: parent, resource: project:p}
        - {subject: org:o, relation: parent, resource: project:mine}
        - {subject: org:o, relation: parent, resource: team:t}
        - {subject: org:o, relation: parent, resource: rival:r}
        - {subject: user:lee, relation: lead, resource: team:t}
        - {subject: user:lee, relation: member, resource: org:o}
        - {subject: user:lee, relation: member, resource: rival:r}
        - {subject: user:tem, relation: reader, resource: project:mine}
  - assign_role: {as_operator: true, subject: user:tem, role: admin, resource: org:o, expires_in: 3600s}

  - name: a row that was never shared has no owner to lose
    list_members: {actor: user:ann, resource: document:7, row: {parent: p, org: o}}
  - delete_resource: {actor: user:ann, resource: document:7, row: {parent: p, org: o}}
  - assign_role: {actor: user:ann, subject: user:ann, role: owner, resource: document:7, row: {parent: p, org: o}}

  - name: an admin for one hour takes no role that a later value would wake
    assign_role: {actor: user:tem, subject: user:tem, role: reader, resource: document:7, row: {parent: p, org: o, published: false}}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:tem, role: signer, resource: document:7, row: {parent: p, org: o, status: draft}}
    fails: ESCALATION
  - move_resource: {actor: user:tem, resource: document:8, parent: project:mine, row: {parent: p, org: o, team: null, published: false}}
    fails: ESCALATION
  - assign_role: {actor: user:tem, subject: user:bo, role: reader, resource: document:7, row: {parent: p, org: o, published: false}}

  - name: joining a team may complete an `and` on the rows that name it
    assign_role: {actor: user:lee, subject: user:tem, role: member, resource: team:t}
    fails: ESCALATION
  - assign_role: {actor: user:ann, subject: user:tem, role: member, resource: team:t}

  - name: deleting a group is no way out of the block on its members
    delete_resource: {actor: user:lee, resource: rival:r}
    fails: ESCALATION
  - delete_resource: {actor: user:ann, resource: rival:r}

  - name: a share on a row that names a tenant is not stored outside it
    assign_role: {as_operator: true, subject: user:bo, role: owner, resource: document:9, row: {parent: null, org: o}}
    fails: MISSING_CONTEXT
  - name: a session does not go by a stored parent that its row has left
    create_session: {actor: user:ann, resource: document:7, row: {parent: null, org: null}}
    fails: MISSING_CONTEXT
  - create_session: {actor: user:ann, resource: document:7, row: {parent: gone, org: o}}
    fails: RESOURCE_NOT_FOUND
  - name: a new row cannot claim another tenant than its parent's
    create_resource: {actor: user:ann, resource: document:9, parent: project:p, dry_run: true, row: {parent: p, org: other}}
    fails: INVALID_FIELD
