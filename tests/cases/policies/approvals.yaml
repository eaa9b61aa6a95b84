description: Nobody approves their own expense, and an approver may have a limit.
conditions:
  under: {parameters: {amount: int, limit: int}, when: amount <= limit}
types:
  user: {}
  org:
    tenant: true
    roles:
      owner: {}
      approver: {}
      payer: {subjects: [user, user with under]}
      clerk: {}
      archivist: {}
    rules:
      assign: owner or approver or clerk or payer
      escalation: {unless: owner}
  expense:
    parent: [org]
    fields: {parent: org, author: user, amount: int, closed: bool}
    permissions:
      approve: {when: approver from parent but not author}
      pay: {when: payer from parent}
      amend: {when: (clerk from parent but not closed) or archivist from parent}
