# What has something in it that members reach is not unshared.
policy: policies/handover-open-child.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:bo, role: member, resource: org:o}
  - create_resource: {actor: user:ann, resource: doc:d, parent: org:o}
  - create_resource: {actor: user:ann, resource: page:p, parent: doc:d}
  - check: {subject: user:bo, resource: page:p, allow: [read]}
  - remove_member: {actor: user:olga, subject: user:ann, resource: org:o, delete_unshared: true}
    fails: LAST_HOLDER
