# A grant can wake a role that everyone has.
policy: policies/waking-public.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - create_resource: {actor: user:olga, resource: doc:d, parent: org:o}
  - assign_role: {actor: user:olga, subject: user:ivy, role: hr, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ivy, role: member, resource: org:o}
  - assign_role: {as_operator: true, subject: "user:*", role: public, resource: doc:d}
  - assign_role: {actor: user:olga, subject: user:ex, role: staff, resource: org:o}
  - check: {subject: user:ex, resource: doc:d, deny: [read]}
  - check: {subject: user:ivy, resource: doc:d, deny: [read]}
  - assign_role: {actor: user:ivy, subject: user:ex, role: member, resource: org:o}
    fails: ESCALATION
