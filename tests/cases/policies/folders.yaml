# Folders whose admins and bans reach what is inside, and documents that their editors may move.
types:
  user: {}
  folder:
    parent: [folder]
    roles:
      admin: {inherited: admin from parent}
      blocked: {inherited: blocked from parent}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: admin
      delete: {needs: admin, keep_contents: true}
  doc:
    parent: [folder]
    permissions:
      doc.view: {when: (editor or admin from parent) but not blocked from parent}
    roles:
      editor: {}
    rules:
      create: admin from parent
      assign: admin from parent
      delete: admin from parent
      move: doc.view
