# A move can wake a role on what is moved.
policy: policies/waking-by-a-move.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - create_resource: {actor: user:olga, resource: team:a, parent: org:o}
  - create_resource: {actor: user:olga, resource: team:b, parent: org:o}
  - create_resource: {actor: user:olga, resource: doc:d, parent: team:a}
  - assign_role: {actor: user:olga, subject: user:ivy, role: member, resource: team:a}
  - assign_role: {actor: user:olga, subject: user:ivy, role: member, resource: team:b}
  - assign_role: {actor: user:olga, subject: user:ex, role: member, resource: team:b}
  - assign_role: {actor: user:olga, subject: user:ivy, role: clerk, resource: doc:d}
  - assign_role: {actor: user:olga, subject: user:ex, role: owner, resource: doc:d}
  - check: {subject: user:ex, resource: doc:d, deny: [read]}
  - move_resource: {actor: user:ivy, resource: doc:d, parent: team:b}
    fails: ESCALATION
