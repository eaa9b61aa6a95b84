policy: policies/approvals.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: owner, resource: org:o}
        - {subject: user:ann, relation: approver, resource: org:o}
        - {subject: user:cy, relation: clerk, resource: org:o}
        - {subject: user:pat, relation: clerk, resource: org:o}
        - {subject: user:pat, relation: payer, resource: org:o, condition: {name: under, context: {limit: 100}}}
  - name: an approver who made another could have their own expense approved
    assign_role: {actor: user:ann, subject: user:bo, role: approver, resource: org:o}
    fails: ESCALATION
  - assign_role: {actor: user:olga, subject: user:bo, role: approver, resource: org:o}
  - assign_role: {actor: user:cy, subject: user:bo, role: clerk, resource: org:o}
  - name: an archivist amends what is closed, which a clerk cannot
    assign_role: {actor: user:cy, subject: user:bo, role: archivist, resource: org:o}
    fails: ESCALATION
  - name: a limit on a role reads the row, and a context does not lift it
    check: {subject: user:pat, permission: pay, resource: expense:1, row: {parent: o, amount: 101}, context: {amount: 1}}
    expect: {allowed: false}
  - assign_role: {actor: user:pat, subject: user:bo, role: payer, resource: org:o, context: {amount: 1}}
    fails: ESCALATION
  - plan_filter: {subject: user:pat, permission: pay, resource_type: expense}
    expect:
      filter:
        all_of:
          filters:
            - test: {field: parent, values: [o]}
            - test: {field: amount, operator: OPERATOR_AT_MOST, values: [100]}
