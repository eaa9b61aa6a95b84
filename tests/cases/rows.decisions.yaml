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
  - name: a document that Rolegate has never heard of is decided by its row
    check: {subject: user:cy, permission: doc.edit, resource: document:7, row: {parent: p1, author: bo, archived: null}}
    expect: {allowed: true}
  - check: {subject: user:cy, permission: doc.edit, resource: document:7, row: {parent: p1, author: bo, archived: true}, explain: true}
    expect: {allowed: false, explanation: {missing: [that document:7 is not archived]}}
  - check: {subject: user:bo, permission: doc.read, resource: document:7, row: {parent: p1, author: cy, public: true}, explain: true}
    expect:
      explanation:
        summary: "user:bo has doc.read on document:7. Because: user:bo is member of org:acme; org:acme is parent of project:p1; project:p1 is parent of document:7; it is public."
  - name: an author needs no role, and an id may be a whole number
    check: {subject: user:42, permission: doc.read, resource: document:7, row: {author: 42}}
    expect: {allowed: true}
  - check: {subject: user:43, permission: doc.read, resource: document:7, row: {parent: null, author: 42, public: true}}
    expect: {allowed: false}
  - name: a field that is left out matters only if the answer depends on it
    check: {subject: user:cy, permission: doc.edit, resource: document:7, row: {parent: p1}}
    fails: MISSING_CONTEXT
  - check: {subject: user:cy, permission: doc.read, resource: document:7, row: {parent: p1}}
    expect: {allowed: true}
  - name: the context does not stand in for a field
    check: {subject: user:cy, permission: doc.publish, resource: document:7, row: {parent: p1}, context: {status: final}}
    fails: MISSING_CONTEXT
  - check: {subject: user:cy, permission: doc.publish, resource: document:7, row: {parent: p1, status: draft}, context: {status: final}}
    expect: {allowed: false}
  - check: {subject: user:cy, permission: doc.publish, resource: document:7, row: {parent: p1, status: null}}
    fails: CONDITION_FAILED
  - check: {subject: user:cy, permission: doc.read, resource: document:7, row: {parent: p1, auther: bo}}
    fails: INVALID_FIELD
  - check: {subject: user:cy, permission: doc.read, resource: document:7, row: {parent: p1, author: "*"}}
    fails: INVALID_FIELD
  - check: {subject: user:cy, permission: doc.read, resource: document:7, row: {parent: p1, author: user:cy}}
    fails: INVALID_FIELD
  - check: {subject: user:cy, permission: doc.edit, resource: document:7, row: {parent: p1, archived: "false"}}
    fails: INVALID_FIELD
  - check: {subject: user:cy, permission: editor, resource: project:p1, row: {archived: true}}
    fails: INVALID_FIELD
  - list_permissions:
      subject: user:bo
      resource: document:7
      row: {parent: p1, author: bo, team: t, public: false, archived: true, status: draft}
    expect: {permissions: [doc.read, doc.share]}
  - list_subjects: {resource: document:7, permission: doc.read, subject_type: user, row: {parent: p1, author: zed, public: false}}
    expect: {subjects: [user:ann, user:cy, user:zed]}
  - list_resources: {subject: user:cy, permission: doc.read, resource_type: document}
    fails: INVALID_FIELD
  - plan_filter: {subject: user:bo, permission: doc.edit, resource_type: document}
    expect:
      filter:
        all_of:
          filters:
            - test: {field: author, operator: OPERATOR_IN, values: [bo]}
            - not: {test: {field: archived, operator: OPERATOR_IN, values: [true]}}
  - name: a type with no fields is filtered by id
    plan_filter: {subject: user:ann, permission: viewer, resource_type: project}
    expect: {filter: {test: {field: id, values: [p1, p2]}}}

  - name: a suspension reaches an author, also when the row does not say where it lies
    suspend_member: {actor: user:ann, subject: user:bo, resource: org:acme}
  - check: {subject: user:bo, permission: doc.read, resource: document:7, row: {parent: p1, author: bo}}
    expect: {allowed: false}
  - check: {subject: user:bo, permission: doc.read, resource: document:7, row: {author: bo}}
    fails: MISSING_CONTEXT
  - check: {subject: user:bo, permission: doc.read, resource: document:8, row: {parent: g1, author: bo}}
    expect: {allowed: true}
  - name: a denial is in the log of the row's tenant
    list_audit_events: {actor: user:ann, resource: org:acme, outcome: denied, subject: user:bo}
    expect: {events: [{resource: document:7}]}
