# Every cell of the published tables.
policy: shared-vault
steps:
  - assign_role: {as_operator: true, subject: user:admin, role: admin, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:plain, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:other, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:manager, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:member, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:owner, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:update, role: user, resource: instance:main}
  - assign_role: {as_operator: true, subject: user:read, role: user, resource: instance:main}
  - create_resource: {as_operator: true, resource: user:plain, parent: instance:main}
  - create_resource: {as_operator: true, resource: user:other, parent: instance:main}
  - create_resource: {as_operator: true, resource: group:team, parent: instance:main, owner: user:manager}
  - assign_role: {as_operator: true, subject: user:member, role: member, resource: group:team}
  - create_resource: {as_operator: true, resource: secret:open, parent: instance:main, owner: user:other}
  - assign_role: {as_operator: true, subject: user:admin, role: read, resource: secret:open}
  - assign_role: {as_operator: true, subject: user:plain, role: read, resource: secret:open}
  - create_resource: {as_operator: true, resource: comment:others, parent: secret:open, owner: user:other}
  - create_resource: {as_operator: true, resource: comment:own, parent: secret:open, owner: user:plain}
  - create_resource: {as_operator: true, resource: folder:box, parent: instance:main, owner: user:owner}
  - assign_role: {as_operator: true, subject: user:update, role: update, resource: folder:box}
  - assign_role: {as_operator: true, subject: user:read, role: read, resource: folder:box}
  - create_resource: {as_operator: true, resource: secret:key, parent: instance:main, owner: user:owner}
  - assign_role: {as_operator: true, subject: user:update, role: update, resource: secret:key}
  - assign_role: {as_operator: true, subject: user:read, role: read, resource: secret:key}
  - create_resource: {as_operator: true, resource: secret:inside, parent: folder:box, owner: user:owner}
  - check:
      subject: user:admin
      resource: instance:main
      allow: [settings.email.manage, settings.mfa.manage, settings.ldap.manage,
        settings.language.manage, users.create, users.promote, users.view, groups.create,
        groups.view, items.create]
  - check:
      subject: user:plain
      resource: instance:main
      allow: [users.view, groups.view, items.create]
      deny: [settings.email.manage, settings.mfa.manage, settings.ldap.manage,
        settings.language.manage, users.create, users.promote, groups.create]
  - check:
      subject: user:admin
      resource: user:other
      allow: [user.rename, user.email.update, user.delete, user.language.select]
  - check:
      subject: user:plain
      resource: user:other
      deny: [user.rename, user.email.update, user.delete, user.language.select]
  - check:
      subject: user:plain
      resource: user:plain
      allow: [user.rename, user.language.select]
  - check:
      subject: user:admin
      resource: group:team
      allow: [group.rename, group.delete, group.members.view]
  - check:
      subject: user:plain
      resource: group:team
      allow: [group.members.view]
      deny: [group.rename, group.delete]
  - check:
      subject: user:admin
      resource: secret:open
      allow: [comments.create]
  - check:
      subject: user:plain
      resource: secret:open
      allow: [comments.create]
  - check:
      subject: user:admin
      resource: comment:others
      allow: [comment.delete]
  - check:
      subject: user:plain
      resource: comment:others
      deny: [comment.delete]
  - check:
      subject: user:plain
      resource: comment:own
      allow: [comment.delete]
  - check:
      subject: user:manager
      resource: group:team
      allow: [group.rename, group.members.add, group.members.remove, group.managers.manage]
  - check:
      subject: user:member
      resource: group:team
      deny: [group.rename, group.members.add, group.members.remove, group.managers.manage]
  - check:
      subject: user:owner
      resource: secret:key
      allow: [secret.view, secret.edit, secret.delete, secret.share]
  - check:
      subject: user:update
      resource: secret:key
      allow: [secret.view, secret.edit, secret.delete]
      deny: [secret.share]
  - check:
      subject: user:read
      resource: secret:key
      allow: [secret.view]
      deny: [secret.edit, secret.delete, secret.share]
  - check:
      subject: user:owner
      resource: folder:box
      allow: [folder.permissions.view, folder.view, folder.rename, folder.delete,
        folder.items.create, folder.items.move, folder.share]
  - check:
      subject: user:update
      resource: folder:box
      allow: [folder.permissions.view, folder.view, folder.rename, folder.delete,
        folder.items.create, folder.items.move]
      deny: [folder.share]
  - check:
      subject: user:read
      resource: folder:box
      allow: [folder.permissions.view, folder.view]
      deny: [folder.rename, folder.delete, folder.items.create, folder.items.move, folder.share]
  - check:
      subject: user:owner
      resource: secret:inside
      allow: [secret.move, secret.edit, secret.delete]
  - check:
      subject: user:update
      resource: secret:inside
      allow: [secret.move, secret.edit, secret.delete]
  - check:
      subject: user:read
      resource: secret:inside
      deny: [secret.move, secret.edit, secret.delete]
