types:
  user: {}
  org: {tenant: true, roles: {member: {}}}
  team: {parent: [org], roles: {member: {}}, rules: {delete: member}}
  document:
    parent: [org]
    links: {rival: [team]}
    permissions: {read: {when: member from parent but not member from rival}}
