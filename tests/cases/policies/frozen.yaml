types:
  user: {}
  org:
    tenant: true
    roles: {admin: {keep: 1}, clerk: {}, archivist: {}}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: admin or clerk}
  doc:
    parent: [org]
    permissions: {edit: {when: editor but not (banned or (archived but not archivist from parent))}}
    roles:
      editor: {inherited: admin from parent}
      banned: {}
      archived: {subjects: ["user:*"]}
    rules: {create: admin from parent, assign: admin from parent or clerk from parent}
