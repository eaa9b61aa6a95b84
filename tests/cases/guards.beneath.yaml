policy: policies/depths.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: owner, resource: org:o}
        - {subject: user:max, relation: admin, resource: org:o}
        - {subject: org:o, relation: parent, resource: dept:d}
        - {subject: user:olga, relation: member, resource: dept:d}
  - name: a reader would see documents that lie deeper than an admin's access reaches
    assign_role: {actor: user:max, subject: user:max, role: reader, resource: org:o}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: user:ann, role: reader, resource: org:o}

  - suspend_member: {as_operator: true, subject: user:olga, resource: dept:d}
  - name: someone who is suspended in a tenant cannot let another into it from above, even by their own role
    assign_role: {actor: user:olga, subject: user:ben, role: owner, resource: org:o}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: user:ben, role: reader, resource: org:o}
    fails: ESCALATION
  - reinstate_member: {as_operator: true, subject: user:olga, resource: dept:d}
  - assign_role: {actor: user:olga, subject: user:ben, role: owner, resource: org:o}
