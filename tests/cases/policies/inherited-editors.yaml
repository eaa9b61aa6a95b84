# A document's editors come from its folder, and its owner does not.
types:
  user: {}
  tenant:
    tenant: true
    roles: {admin: {keep: 1}, member: {}}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: admin, remove: {needs: admin, successor: true, delete_unshared: true}, escalation: false}
  folder:
    parent: [tenant]
    roles: {owner: {keep: 1, includes: [editor]}, editor: {}}
    rules: {create: {needs: member from parent, creator_gets: [owner]}, assign: owner, escalation: false}
  doc:
    parent: [folder]
    roles: {owner: {keep: 1}, editor: {inherited: editor from parent}}
    rules: {create: {needs: editor from parent, creator_gets: [owner]}, assign: owner, escalation: false}
