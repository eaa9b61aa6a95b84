description: A document needs both its team and its project.
types:
  user: {}
  org: {tenant: true}
  team:
    parent: [org]
    roles: {member: {}, lead: {includes: [member]}}
    rules: {assign: lead}
  project:
    parent: [org]
    roles: {viewer: {}}
    rules: {assign: viewer}
  document:
    parent: [project]
    links: {team: [team]}
    permissions:
      read: {when: member from team and viewer from parent}
