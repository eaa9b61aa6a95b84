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
  - name: an editor makes another, though neither can edit what is archived
    assign_role: {actor: user:cy, subject: user:bo, role: editor, resource: project:p1}
  - assign_role: {actor: user:ann, subject: user:dee, role: admin, resource: org:acme}
  - assign_role: {actor: user:ann, subject: user:bo, role: member, resource: team:t}
  - name: one who reads a document only while it is public cannot keep it for later
    assign_role: {actor: user:cy, subject: user:cy, role: viewer, resource: document:7, row: {parent: p2, author: ann, public: true}}
    fails: ESCALATION
  - name: an author gives no role that has more than they have
    assign_role: {actor: user:bo, subject: user:cy, role: keeper, resource: document:7, row: {parent: p2, author: bo}}
    fails: ESCALATION
  - name: an editor for one hour cannot leave themself a share
    assign_role: {actor: user:ann, subject: user:tim, role: editor, resource: project:p2, expires_in: 3600s}
  - assign_role: {actor: user:tim, subject: user:tim, role: viewer, resource: document:7, row: {parent: p2, author: ann, public: false}}
    fails: ESCALATION
  - name: nor move a document to where they will go on having it
    assign_role: {actor: user:ann, subject: user:tim, role: editor, resource: project:p1}
  - move_resource: {actor: user:tim, resource: document:7, parent: project:p1, row: {parent: p2, author: ann, public: false, archived: false}}
    fails: ESCALATION
