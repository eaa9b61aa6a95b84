# A block on everyone stops no admin when it lies in a `requires`.
policy: policies/blocks-in-a-requirement.yaml
steps:
  - create_resource: {actor: user:ada, resource: org:o}
  - create_resource: {actor: user:ada, resource: doc:d, parent: org:o}
  - assign_role: {actor: user:ada, subject: user:bo, role: admin, resource: org:o}
  - assign_role: {actor: user:ada, subject: "user:*", role: archived, resource: doc:d}
  - assign_role: {actor: user:ada, subject: user:cy, role: admin, resource: org:o}
  - invite: {actor: user:ada, resource: org:o, role: admin}
    save: i
  - accept_invite: {token: $i.token, subject: user:di}
  - remove_member: {actor: user:ada, subject: user:bo, resource: org:o}
  - assign_role: {actor: user:ada, subject: user:ed, role: editor, resource: doc:d}
  - revoke_role: {actor: user:ada, subject: user:ed, role: editor, resource: doc:d}
  - revoke_role: {actor: user:ada, subject: "user:*", role: archived, resource: doc:d}
