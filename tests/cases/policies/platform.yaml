# A group inside one tenant has roles above all tenants, one of which is a block.
types:
  user: {}
  platform:
    subjects: [user, group#member]
    roles: {support: {}, barred: {}, reader: {}}
    permissions:
      tickets.read: {when: (support or reader) but not barred}
  tenant:
    tenant: true
    parent: [platform]
    permissions:
      billing.read: {when: support from parent}
      members.manage: Change who belongs
    roles:
      owner: {keep: 1, grants: [members.manage, billing.read]}
      manager: {grants: [members.manage]}
      member: {}
    rules: {assign: members.manage, remove: members.manage, invite: members.manage}
  group:
    parent: [tenant]
    roles: {member: {}}
  page:
    parent: [tenant]
    roles: {reader: {subjects: [user, "user:*"]}}
