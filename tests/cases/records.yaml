# A tenant has rights on a person's record only while they belong to it, and to no other.
policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: admin, resource: instance:a}
        - {subject: user:ann, relation: user, resource: instance:a}
        - {subject: user:bo, relation: user, resource: instance:a}
  - assign_role: {as_operator: true, subject: user:bea, role: admin, resource: instance:b}
  - create_resource: {actor: user:bea, resource: user:cy, parent: instance:b}
  - check: &denied {subject: user:bea, resource: user:cy, deny: [user.email.update, user.delete]}
  - assign_role: {actor: user:bea, subject: user:cy, role: user, resource: instance:b}
  - check: &allowed {subject: user:bea, resource: user:cy, allow: [user.email.update, user.delete]}
  - assign_role: {actor: user:olga, subject: user:cy, role: admin, resource: instance:a}
  - check: *denied
  - check: {subject: user:cy, resource: user:cy, allow: [user.rename]}
  - list_permissions: {subject: user:bea, resource: user:cy}
    expect: {permissions: []}
  - list_resources: {subject: user:bea, permission: user.rename, resource_type: user}
    expect: {resources: [user:bea]}
  - list_subjects: {resource: user:cy, permission: user.rename, subject_type: user}
    expect: {subjects: [user:cy]}
  - check: {subject: user:bea, resource: user:cy, permission: user.rename, explain: true}
    expect: {allowed: false, explanation: {missing: [that user:cy belongs to this tenant alone]}}
  - suspend_member: {actor: user:olga, subject: user:cy, resource: instance:a}
  - check: *denied
  - remove_member: {actor: user:olga, subject: user:cy, resource: instance:a}
  - check: *allowed
  - name: a share that gives nothing does not make them another tenant's
    create_resource: {actor: user:ann, resource: secret:s, parent: instance:a}
  - assign_role: {actor: user:ann, subject: user:cy, role: read, resource: secret:s}
  - check: *allowed
  - remove_member: {actor: user:bea, subject: user:cy, resource: instance:b}
  - check: *denied
  - name: the tenant can still drop its record
    delete_resource: {actor: user:bea, resource: user:cy}
