policy: policies/departments.yaml
steps:
  - write_relationships:
      writes:
        - {subject: org:o, relation: parent, resource: dept:a}
        - {subject: org:o, relation: parent, resource: dept:b}
        - {subject: division:loose, relation: parent, resource: dept:c}
        - {subject: group:loose#member, relation: reader, resource: division:loose}
        - {subject: user:max, relation: member, resource: group:loose}
        - {subject: user:max, relation: admin, resource: dept:a}
  - suspend_member: {as_operator: true, subject: user:max, resource: dept:b}
  - name: a suspension where the role does not reach changes nothing
    assign_role: {actor: user:max, subject: user:ann, role: admin, resource: dept:a}
  - assign_role: {actor: user:max, subject: user:ann, role: member, resource: group:loose}

  - suspend_member: {as_operator: true, subject: user:max, resource: dept:c}
  - name: one where the group's roles reach counts, though the group lies in no tenant
    assign_role: {actor: user:max, subject: user:ben, role: member, resource: group:loose}
    fails: ESCALATION
