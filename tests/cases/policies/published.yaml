description: Roles that give something only while a field allows, or together with a team that the row names.
conditions:
  is_final: {parameters: {status: string}, when: status == 'final'}
types:
  user: {}
  org: {tenant: true, roles: {admin: {}, member: {}}, rules: {remove: admin}}
  team:
    parent: [org]
    roles: {member: {}, lead: {includes: [member]}}
    rules: {assign: lead or admin from org}
  rival:
    parent: [org]
    roles: {member: {}}
    rules: {delete: member or admin from org}
  project: {parent: [org], roles: {reader: {}}}
  document:
    parent: [project]
    fields: {parent: project, org: org, team: team, rival: rival, published: bool, status: string}
    roles: {reader: {}, signer: {}, owner: {keep: 1, inherited: admin from org}}
    permissions:
      read: {when: admin from org or ((reader or reader from parent) and published)}
      sign: {when: admin from org or (signer and is_final)}
      note: {when: admin from org or (member from team and reader from parent)}
      bid: {when: admin from org or (member from org but not member from rival)}
    rules:
      create: admin from org
      assign: admin from org
      delete: admin from org
      move: admin from org
