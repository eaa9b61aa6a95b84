types:
  user: {}
  org:
    tenant: true
    permissions: {manage: M}
    roles: {admin: {keep: 1, grants: [manage]}, hr: {grants: [manage]}, member: {}, staff: {}}
    rules: {create: {needs: anyone, creator_gets: [admin, member, staff]}, assign: manage, remove: {needs: manage, delete_unshared: true, successor: true}}
  doc:
    parent: [org]
    requires: member from parent
    permissions: {read: R}
    roles: {owner: {inherited: staff from parent, grants: [read]}}
    rules: {create: admin from parent}
