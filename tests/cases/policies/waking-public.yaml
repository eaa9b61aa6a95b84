types:
  user: {}
  org:
    tenant: true
    permissions: {manage: M}
    roles: {admin: {keep: 1, grants: [manage]}, hr: {grants: [manage]}, member: {}, staff: {}}
    rules: {create: {needs: anyone, creator_gets: [admin, member, staff]}, assign: manage, remove: {needs: manage, delete_unshared: true, successor: true}}
  doc:
    parent: [org]
    permissions: {read: R}
    roles: {public: {subjects: ["user:*"], requires: member from parent and staff from parent, grants: [read]}}
    rules: {create: admin from parent}
