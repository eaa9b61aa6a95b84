# Teams lie above the tenants and groups inside them, and each can be in the other.
types:
  user: {}
  team:
    subjects: [user, group#member]
    roles: {member: {}, lead: {}}
    rules: {list_members: lead}
  platform:
    subjects: [user, group#member, team#member]
    roles: {support: {}, boss: {}}
    rules: {list_members: boss}
  tenant:
    tenant: true
    parent: [platform]
    permissions:
      billing.read: {when: support from parent}
    roles:
      owner: {keep: 1}
    rules: {assign: owner, remove: owner}
  group:
    parent: [tenant]
    subjects: [user, team#member]
    roles: {member: {}}
