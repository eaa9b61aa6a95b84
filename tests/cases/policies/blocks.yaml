# Blocks at two levels: one on a tenant, and one on a single document in it.
types:
  user: {}
  system:
    roles:
      admin: {}
    rules: {assign: admin}
  org:
    tenant: true
    parent: [system]
    roles:
      owner: {keep: 1, includes: [member], inherited: admin from parent}
      member: {}
      banned: {}
    permissions:
      enter: {when: member but not banned}
    rules:
      create: {needs: anyone, creator_gets: [owner]}
      assign: member
      invite: member
      remove: owner
      delete: owner
  group:
    parent: [org]
    requires: enter from parent
    roles:
      member: {inherited: owner from parent}
    rules: {create: member from parent, assign: member from parent, delete: owner from parent}
  doc:
    parent: [org]
    subjects: [user, group#member]
    roles: {reader: {}, hidden: {}}
    permissions:
      read: {when: (reader or owner from parent) but not hidden}
    rules: {create: member from parent, assign: member from parent, delete: owner from parent}
  note:
    parent: [org]
    subjects: [user, group#member]
    roles: {writer: {grants: [write]}}
    permissions:
      write: {when: owner from parent}
      read: {when: write or enter from parent}
    rules: {create: member from parent, assign: member from parent, delete: owner from parent}
