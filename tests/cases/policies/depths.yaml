# An admin's access reaches two folders down, and a reader's all the way. A department is a tenant inside another.
types:
  user: {}
  org:
    tenant: true
    roles: {admin: {}, reader: {}, first: {}, owner: {includes: [admin, reader]}}
    rules: {assign: admin}
  dept:
    tenant: true
    parent: [org]
    roles: {member: {}}
    permissions: {view: {when: reader from parent or admin from parent}}
  folder:
    parent: [org, folder]
    roles:
      reader: {inherited: reader from parent}
      admin: {}
      first: {inherited: admin from parent}
      second: {inherited: first from parent}
  doc:
    parent: [folder]
    permissions: {view: {when: reader from parent or first from parent or second from parent}}
