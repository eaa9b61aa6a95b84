policy: policies/private-projects.yaml
steps:
  - write_relationships:
      writes:
        - {subject: user:ann, relation: admin, resource: org:o}
        - {subject: user:bo, relation: member, resource: org:o}
        - {subject: org:o, relation: parent, resource: project:p}
        - {subject: user:bo, relation: owner, resource: project:p}
  - name: the project may have public documents that Rolegate has not seen, so it is not deleted with its owner
    remove_member: {actor: user:ann, subject: user:bo, resource: org:o, delete_unshared: true}
    fails: LAST_HOLDER
