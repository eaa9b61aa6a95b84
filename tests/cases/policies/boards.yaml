types:
  user: {}
  org:
    tenant: true
    roles: {admin: {keep: 1}, member: {}}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: admin
      remove: {needs: admin, delete_unshared: true}
      escalation: false
  board:
    parent: [org]
    permissions:
      view: {when: owner or member from parent}
      delete: {when: owner or admin from parent}
    roles: {owner: {keep: 1}}
    rules: {create: {needs: member from parent, creator_gets: [owner]}, delete: delete, escalation: false}
