# A write that asks for MFA at that moment, and a move that asks for a folder that nobody else can see.
conditions:
  used_mfa: {parameters: {mfa: bool}, when: mfa}
types:
  user: {}
  folder:
    subjects: [user, user with used_mfa]
    permissions: {folder.view: , folder.export: }
    roles: {owner: {grants: [folder.view]}, reader: {grants: [folder.view]}, exporter: {grants: [folder.export]}}
    rules: {create: {needs: anyone, creator_gets: [owner]}, assign: owner and used_mfa, escalation: false}
  note:
    parent: [folder]
    roles: {author: {}}
    rules: {create: {needs: anyone, creator_gets: [author]}, move: {needs: author, unshared: folder.view}}
