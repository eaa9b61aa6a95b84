# What someone else reaches by an inherited role is shared, and is not deleted.
policy: policies/inherited-editors.yaml
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:ann, role: member, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:bo, role: member, resource: tenant:t}
  - create_resource: {actor: user:bo, resource: folder:f, parent: tenant:t}
  - assign_role: {actor: user:bo, subject: user:ann, role: editor, resource: folder:f}
  - create_resource: {actor: user:ann, resource: doc:d, parent: folder:f}
  - check: {subject: user:bo, resource: doc:d, allow: [editor]}
  - remove_member: {actor: user:olga, subject: user:ann, resource: tenant:t, successor: user:bo, dry_run: true}
  - remove_member: {actor: user:olga, subject: user:ann, resource: tenant:t, successor: user:bo, delete_unshared: true}
  - check: {subject: user:bo, resource: doc:d, allow: [owner, editor]}
