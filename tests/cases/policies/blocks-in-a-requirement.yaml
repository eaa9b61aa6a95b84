types:
  user: {}
  org:
    tenant: true
    roles: {admin: {keep: 1}, frozen: {subjects: ["user:*"]}}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: admin, remove: admin, invite: admin}
  doc:
    parent: [org]
    permissions: {edit: E, open: {when: admin from parent but not archived}}
    roles: {editor: {grants: [edit], inherited: admin from parent, requires: open}, archived: {subjects: ["user:*"]}}
    rules: {create: admin from parent, assign: admin from parent}
