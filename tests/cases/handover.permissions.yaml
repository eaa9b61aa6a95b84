# What a member reaches by a permission alone is not unshared. What the admins can only delete is.
policy: policies/boards.yaml
steps:
  - create_resource: {actor: user:olga, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: org:o}
  - assign_role: {actor: user:olga, subject: user:bo, role: member, resource: org:o}
  - create_resource: {actor: user:ann, resource: board:b, parent: org:o}
  - {remove_member: &ann {actor: user:olga, subject: user:ann, resource: org:o, delete_unshared: true}, fails: LAST_HOLDER}
  - remove_member: {actor: user:olga, subject: user:bo, resource: org:o}
  - remove_member: *ann
  - check: {subject: user:olga, resource: board:b, deny: [delete]}
