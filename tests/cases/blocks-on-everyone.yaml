# A block on everyone is lifted only by one who would then have what it holds back, and frees nobody from itself.
policy: policies/frozen.yaml
steps:
  - create_resource: {actor: user:ada, resource: org:a}
  - create_resource: {actor: user:ada, resource: doc:d, parent: org:a}
  - assign_role: {actor: user:ada, subject: user:cy, role: clerk, resource: org:a}
  - assign_role: {actor: user:ada, subject: "user:*", role: archived, resource: doc:d}
  - assign_role: {actor: user:ada, subject: user:bo, role: editor, resource: doc:d}
  - assign_role: {actor: user:ada, subject: user:bo, role: banned, resource: doc:d}
  - revoke_role: {actor: user:ada, subject: user:bo, role: banned, resource: doc:d}
  - {assign_role: {actor: user:ada, subject: user:bo, role: archivist, resource: org:a}, fails: ESCALATION}
  - {assign_role: {actor: user:cy, subject: user:di, role: editor, resource: doc:d}, fails: ESCALATION}
  - {revoke_role: {actor: user:cy, subject: "user:*", role: archived, resource: doc:d}, fails: ESCALATION}
  - assign_role: {actor: user:ada, subject: user:al, role: admin, resource: org:a}
  - assign_role: {actor: user:ada, subject: user:al, role: banned, resource: doc:d}
  - {revoke_role: {actor: user:al, subject: "user:*", role: archived, resource: doc:d}, fails: ESCALATION}
  - revoke_role: {actor: user:ada, subject: "user:*", role: archived, resource: doc:d}

  - assign_role: {as_operator: true, subject: user:ex, role: archivist, resource: org:a}
  - assign_role: {actor: user:ada, subject: "user:*", role: archived, resource: doc:d}
  - name: the block does not bind a receiver who is exempt from it
    assign_role: {actor: user:ada, subject: user:ex, role: editor, resource: doc:d}
    fails: ESCALATION
  - {assign_role: {actor: user:ada, subject: user:ex, role: admin, resource: org:a}, fails: ESCALATION}
