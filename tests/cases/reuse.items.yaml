# An editor does not become the owner by deleting and creating in one batch, nor read the log of an earlier life.
policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: admin, resource: instance:a}
        - {subject: user:ann, relation: user, resource: instance:a}
        - {subject: user:bo, relation: user, resource: instance:a}
  - create_resource: {actor: user:ann, resource: secret:s, parent: instance:a}
  - assign_role: {actor: user:ann, subject: user:bo, role: update, resource: secret:s}
  - batch_write:
      actor: user:bo
      steps: [{delete_resource: {resource: secret:s}}, {create_resource: {resource: secret:s, parent: instance:a}}]
    fails: RESOURCE_EXISTS
  - {list_audit_events: {actor: user:bo, resource: secret:s}, fails: MISSING_PERMISSION}
  - delete_resource: {actor: user:bo, resource: secret:s}
  - create_resource: {actor: user:olga, resource: secret:s, parent: instance:a}
  - list_audit_events: {actor: user:olga, resource: instance:a, action: CreateResource, outcome: changed}
    expect: {events: [{actor: user:olga, resource: secret:s}]}

  - name: neither a denial, a refusal nor a removal tells the admin of a secret
    create_resource: {actor: user:ann, resource: secret:diary, parent: instance:a}
  - assign_role: {actor: user:ann, subject: user:bo, role: read, resource: secret:diary}
  - check: {subject: user:olga, resource: secret:diary, deny: [secret.view]}
  - {delete_resource: {actor: user:olga, resource: secret:diary}, fails: MISSING_PERMISSION}
  - remove_member: {actor: user:olga, subject: user:bo, resource: instance:a}
  - list_audit_events: {actor: user:olga, resource: instance:a, subject: user:bo, page_size: 1}
    expect: {events: [{action: RemoveMember, resource: instance:a}]}
  - list_audit_events: {actor: user:olga, resource: instance:a, outcome: denied}
    expect: {events: []}
  - list_audit_events: {actor: user:olga, resource: instance:a, outcome: refused, filter_actor: user:olga}
    expect: {events: []}
