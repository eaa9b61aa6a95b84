policy: policies/documents.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:ann, relation: admin, resource: org:acme}
        - {subject: user:bo, relation: member, resource: org:acme}
        - {subject: user:cy, relation: member, resource: org:acme}
        - {subject: org:acme, relation: parent, resource: project:p1}
        - {subject: org:acme, relation: parent, resource: project:p2}
        - {subject: org:acme, relation: parent, resource: team:t}
        - {subject: user:cy, relation: editor, resource: project:p1}
        - {subject: user:gus, relation: admin, resource: org:globex}
        - {subject: org:globex, relation: parent, resource: project:g1}
  - name: a stranger shares nothing, and stores nothing by trying
    assign_role: {actor: user:gus, subject: user:gus, role: viewer, resource: document:7, row: {parent: p1, author: bo, public: true}}
    fails: MISSING_PERMISSION
  - name: a share with no parent would have no tenant
    assign_role: {as_operator: true, subject: user:eve, role: viewer, resource: document:7}
    fails: MISSING_CONTEXT
  - assign_role: {actor: user:bo, subject: user:eve, role: viewer, resource: document:7, row: {parent: nowhere, author: bo}}
    fails: RESOURCE_NOT_FOUND
  - name: a field is never stored
    assign_role: {as_operator: true, subject: user:eve, role: author, resource: document:7, row: {parent: p1}}
    fails: INVALID_FIELD
  - name: moving and deleting what was never shared are judged, and store nothing
    move_resource: {actor: user:cy, resource: document:7, parent: project:p2, row: {parent: p1, author: bo, archived: false}}
    fails: MISSING_PERMISSION
  - move_resource: {actor: user:ann, resource: document:7, parent: project:p2, row: {parent: p1, author: bo, archived: false}}
  - delete_resource: {actor: user:bo, resource: document:7, row: {parent: p1, author: bo, archived: true}}
    fails: MISSING_PERMISSION
  - delete_resource: {actor: user:bo, resource: document:7, row: {parent: p1, author: bo, archived: false}}
  - list_members: {actor: user:bo, resource: document:7, row: {parent: p1, author: bo}}
    expect: {members: []}
  - read_relationships: {resource_type: document}
    expect: {relationships: []}

  - name: its author shares it in one call
    assign_role: {actor: user:bo, subject: user:eve, role: viewer, resource: document:7, row: {parent: p1, author: bo}}
  - read_relationships: {resource_type: document}
    expect: {relationships: [{subject: project:p1}, {subject: user:eve}]}
  - name: a listing says what the actor may do with that row
    list_members: {actor: user:bo, resource: document:7, with_actions: true, row: {parent: p1, author: bo}}
    expect: {members: [{subject: user:eve, can_revoke: true, can_assign: [viewer]}]}
  - plan_filter: {subject: user:eve, permission: viewer, resource_type: document}
    expect: {filter: {test: {field: id, values: ["7"]}}}
  - name: the row's parent decides, though the stored one is out of date
    check: {subject: user:cy, permission: doc.read, resource: document:7, row: {parent: p2, author: bo, public: false}}
    expect: {allowed: false}
  - assign_role: {actor: user:cy, subject: user:cy, role: viewer, resource: document:7, row: {parent: p2, author: bo, public: false}}
    fails: MISSING_PERMISSION
  - assign_role: {actor: user:cy, subject: user:cy, role: viewer, resource: document:7}
    fails: MISSING_CONTEXT
  - name: a later write brings it up to date
    assign_role: {actor: user:bo, subject: user:fay, role: viewer, resource: document:7, row: {parent: p2, author: bo}}
  - read_relationships: {resource: document:7, relation: parent}
    expect: {relationships: [{subject: project:p2}]}
  - move_resource: {actor: user:ann, resource: document:7, parent: project:p2, row: {parent: p1, author: bo, archived: false}}
  - read_relationships: {resource: document:7, relation: parent}
    expect: {relationships: [{subject: project:p2}]}
  - name: a share does not follow its row into another tenant
    check: {subject: user:eve, permission: doc.read, resource: document:7, row: {parent: g1, author: bo}}
    fails: CROSS_TENANT
  - assign_role: {actor: user:gus, subject: user:gus, role: viewer, resource: document:7, row: {parent: g1, author: gus}}
    fails: CROSS_TENANT

  - name: offboarding takes the share away
    remove_member: {actor: user:ann, subject: user:eve, resource: org:acme}
  - check: {subject: user:eve, permission: doc.read, resource: document:7, row: {parent: p2, author: bo, public: true}}
    expect: {allowed: false}

  - name: an invitation keeps the row, and its inviter is judged on that again
    invite: {actor: user:bo, resource: document:8, role: viewer, row: {parent: p1, author: bo, public: false}}
    save: first
  - invite: {actor: user:cy, resource: document:8, role: viewer, row: {parent: p1, author: bo, public: false}}
    save: second
  - accept_invite: {token: $first.token, subject: user:hal}
  - check: {subject: user:hal, permission: doc.read, resource: document:8, row: {parent: p1}}
    expect: {allowed: true}
  - move_resource: {actor: user:ann, resource: document:8, parent: project:p2, row: {parent: p1, author: bo, archived: false}}
  - accept_invite: {token: $second.token, subject: user:ida}
    fails: INVITER_LOST_AUTHORITY
  - delete_resource: {actor: user:bo, resource: document:8, row: {parent: p1, author: bo, archived: false}}
  - read_relationships: {resource: document:8}
    expect: {relationships: []}

  - name: filing a row that has no parent would let its author publish it
    move_resource: {actor: user:cy, resource: document:9, parent: project:p1, row: {parent: null, author: cy, team: null, public: false, archived: false}}
    fails: ESCALATION
  - name: an operator can file it
    move_resource: {as_operator: true, resource: document:9, parent: project:p1, row: {parent: null, author: cy, team: null, public: false, archived: false}}
  - read_relationships: {resource: document:9}
    expect: {relationships: []}
