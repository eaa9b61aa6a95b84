# What a member reads is not unshared, even if they also manage members.
policy: policies/handover-read-by-a-manager.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:bo, role: member, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:bo, role: staff, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:bo, role: hr, resource: org:o}
  - create_resource: {actor: user:ann, resource: doc:d, parent: org:o}
  - check: {subject: user:bo, resource: doc:d, allow: [read]}
  - remove_member: {actor: user:olga, subject: user:ann, resource: org:o, delete_unshared: true}
    fails: LAST_HOLDER
