# Joining a group that owns something is as good as owning it.
policy: shared-vault
steps:
  - write_relationships:
      writes:
        - {subject: user:olga, relation: admin, resource: instance:a}
        - {subject: user:ann, relation: user, resource: instance:a}
        - {subject: user:bo, relation: user, resource: instance:a}
  - create_resource: {actor: user:olga, resource: group:g, parent: instance:a, owner: user:ann}
  - assign_role: {actor: user:ann, subject: user:bo, role: member, resource: group:g}
  - assign_role: {actor: user:ann, subject: user:bo, role: manager, resource: group:g, expires_in: 3600s}
  - assign_role: {actor: user:bo, subject: user:cy, role: member, resource: group:g}
  - create_resource: {actor: user:ann, resource: secret:s, parent: instance:a}
  - assign_role: {actor: user:ann, subject: "group:g#member", role: owner, resource: secret:s}
  - {assign_role: {actor: user:bo, subject: user:di, role: member, resource: group:g}, fails: ESCALATION}
  - assign_role: {actor: user:bo, subject: user:di, role: member, resource: group:g, expires_in: 600s}
  - name: nor is a group of one's own a way to be one's own successor
    create_resource: {actor: user:olga, resource: group:olgas, parent: instance:a}
  - create_resource: {actor: user:bo, resource: secret:bos, parent: instance:a}
  - assign_role: {actor: user:bo, subject: "group:olgas#member", role: read, resource: secret:bos}
  - remove_member: {actor: user:olga, subject: user:bo, resource: instance:a, successor: "group:olgas#member"}
    fails: ESCALATION
