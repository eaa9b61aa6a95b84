conditions:
  with_mfa:
    parameters: {mfa: bool}
    when: mfa
types:
  user: {}
  org:
    tenant: true
    roles:
      owner: {rank: 1, keep: 1, includes: [member]}
      admin: {rank: 2}
      member: {rank: 3}
    rules:
      create: {needs: anyone, creator_gets: [owner]}
      assign: owner
      invite: {needs: owner, default_role: member}
      list_members: owner
      audit: owner
  doc:
    parent: [org]
    subjects: [user, "user:*", user with with_mfa]
    permissions:
      read: {when: reader but not banned}
    roles:
      reader: {}
      banned: {}
    rules:
      create: owner from parent
      assign: owner from parent
      escalation: false
