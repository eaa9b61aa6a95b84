policy: policies/walls.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:lee, relation: member, resource: org:o}
        - {subject: org:o, relation: parent, resource: document:d}
        - {subject: org:o, relation: parent, resource: team:linked}
        - {subject: org:o, relation: parent, resource: team:other}
        - {subject: user:lee, relation: member, resource: team:linked}
        - {subject: user:lee, relation: member, resource: team:other}
        - {subject: team:linked, relation: rival, resource: document:d}
  - name: deleting the team would let its members read
    delete_resource: {actor: user:lee, resource: team:linked}
    fails: ESCALATION
  - delete_resource: {actor: user:lee, resource: team:other}
