# A borrowed right does not block a lasting owner for good.
policy: policies/borrowed-blocks-an-owner.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:tem, role: admin, resource: org:o, expires_in: 3600s}
  - assign_role: {actor: user:tem, subject: user:olga, role: banned, resource: org:o}
    fails: ESCALATION
