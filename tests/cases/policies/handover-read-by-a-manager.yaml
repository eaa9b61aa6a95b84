types:
  user: {}
  org:
    tenant: true
    permissions: {manage: M}
    roles: {admin: {keep: 1, grants: [manage]}, hr: {grants: [manage]}, member: {}, staff: {}}
    rules: {create: {needs: anyone, creator_gets: [admin, member, staff]}, assign: manage, remove: {needs: manage, delete_unshared: true, successor: true}, escalation: false}
  doc:
    parent: [org]
    roles: {owner: {keep: 1}}
    permissions: {read: {when: member from org and staff from org}}
    rules: {create: {needs: member from parent, creator_gets: [owner]}, escalation: false}
