types:
  user: {}
  org:
    tenant: true
    roles: {admin: {keep: 1}}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: admin}
  team:
    parent: [org]
    roles: {member: {inherited: admin from parent}}
    rules: {create: admin from parent, assign: member}
  doc:
    parent: [team]
    requires: member from parent
    permissions: {read: R, file: F}
    roles: {owner: {grants: [read, file]}, clerk: {grants: [file]}}
    rules: {create: {needs: member from parent, creator_gets: [owner]}, assign: owner, move: file}
