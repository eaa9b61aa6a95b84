# Another condition wakes a role where the old one did not.
policy: policies/waking-other-condition.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - create_resource: {actor: user:olga, resource: doc:d, parent: org:o}
  - assign_role: {actor: user:olga, subject: user:ivy, role: hr, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ivy, role: member, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ex, role: owner, resource: doc:d}
  - assign_role: {actor: user:olga, subject: user:ex, role: member, resource: org:o, condition: {name: net, context: {want: office}}}
  - assign_role: {actor: user:ivy, subject: user:ex, role: member, resource: org:o}
    fails: ESCALATION
  - assign_role: {actor: user:ivy, subject: user:ex, role: member, resource: org:o, condition: {name: net, context: {want: home}}}
    fails: ESCALATION
