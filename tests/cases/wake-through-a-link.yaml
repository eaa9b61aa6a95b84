policy: policies/linked-teams.yaml
steps:
  - write_relationships:
      writes:
        - {subject: org:acme, relation: parent, resource: project:p}
        - {subject: org:acme, relation: parent, resource: team:t}
        - {subject: user:lee, relation: lead, resource: team:t}
        - {subject: user:ann, relation: lead, resource: team:t}
        - {subject: user:ann, relation: viewer, resource: project:p}
        - {subject: user:vi, relation: viewer, resource: project:p}
        - {subject: project:p, relation: parent, resource: document:7}
        - {subject: team:t, relation: team, resource: document:7}
  - name: a lead who cannot read the document cannot add one who then could
    assign_role: {actor: user:lee, subject: user:vi, role: member, resource: team:t}
    fails: ESCALATION
  - check: {subject: user:vi, resource: document:7, deny: [read]}
  - name: nor can a viewer of the project give a member of the team the other side
    assign_role: {actor: user:vi, subject: user:lee, role: viewer, resource: project:p}
    fails: ESCALATION
  - name: the lead can add one who gains nothing there
    assign_role: {actor: user:lee, subject: user:bo, role: member, resource: team:t}
  - name: a lead who reads it can add anyone
    assign_role: {actor: user:ann, subject: user:vi, role: member, resource: team:t}
  - check: {subject: user:vi, resource: document:7, allow: [read]}
