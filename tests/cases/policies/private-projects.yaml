types:
  user: {}
  org:
    tenant: true
    roles: {admin: {includes: [member]}, member: {}}
    rules: {remove: {needs: admin, delete_unshared: true}, escalation: false}
  project:
    parent: [org]
    roles: {owner: {keep: 1}}
    rules: {escalation: false}
  document:
    parent: [project]
    fields: {parent: project, public: bool}
    permissions: {read: {when: owner from parent or (public and member from org)}}
