conditions:
  net: {parameters: {ip: string, want: string}, when: ip == want}
types:
  user: {}
  org:
    tenant: true
    subjects: [user, user with net]
    permissions: {manage: M}
    roles: {admin: {keep: 1, grants: [manage]}, hr: {grants: [manage]}, member: {}, staff: {}}
    rules: {create: {needs: anyone, creator_gets: [admin, member, staff]}, assign: manage, remove: {needs: manage, delete_unshared: true, successor: true}}
  doc:
    parent: [org]
    requires: member from parent
    permissions: {read: R}
    roles: {owner: {grants: [read]}}
    rules: {create: {needs: admin from parent, creator_gets: [owner]}, assign: owner}
