# A password manager, after Passbolt. Folders are masks, not live inheritance: their grants are copied
# to an item when it is created, moved or cascaded to. The escalation guard is off throughout.
description: A password vault with groups, per-item sharing and folders that copy their grants

types:
  instance:
    description: The tenant
    tenant: true
    one_role_each: true
    permissions:
      settings.email.manage: Change email notifications
      settings.mfa.manage: Change multi-factor authentication
      settings.ldap.manage: Change and run directory sync
      settings.language.manage: Choose the default language
      users.create: Create users
      users.promote: Promote and demote admins
      users.remove: Remove users from the instance
      users.view: See users
      groups.create: Create groups
      groups.view: See groups
      items.create: Create folders and secrets at the top level
      audit.view: Read the audit log
    roles:
      admin:
        description: Runs the instance, with no access to secrets
        keep: 1
        includes: [user]
        grants: [settings.email.manage, settings.mfa.manage, settings.ldap.manage, settings.language.manage,
          users.create, users.promote, users.remove, groups.create, audit.view]
      user:
        description: Keeps and shares secrets
        grants: [users.view, groups.view, items.create]
    rules:
      assign: users.promote
      remove: {needs: users.remove, successor: true, delete_unshared: true}
      list_members: users.view
      # Folders and secrets are listed by what each person may see, with ListResources.
      list_children: {user: users.view, group: groups.view}
      audit: audit.view
      escalation: false

  user:
    parent: [instance]
    permissions:
      user.rename: {description: Change the name, when: self or admin from parent}
      user.language.select: {description: Choose the language, when: self or admin from parent}
      user.email.update: {description: Change the email address, when: admin from parent}
      user.delete: {description: Delete the user, when: admin from parent}
    rules:
      create: users.create from parent
      delete: user.delete
      escalation: false

  group:
    parent: [instance]
    requires: user from instance
    permissions:
      group.members.view: {description: See who is in it, when: groups.view from parent}
      group.members.add: Add a member
      group.members.remove: Remove a member
      group.managers.manage: {description: Promote and demote managers, when: admin from parent}
      group.rename: {description: Rename it, when: admin from parent}
      group.delete: {description: Delete it, when: admin from parent}
    roles:
      manager:
        description: Decides who is in the group
        keep: 1
        includes: [member]
        grants: [group.members.add, group.members.remove, group.managers.manage, group.rename]
        assign: group.managers.manage
        # So an admin cannot join a group to reach its secrets.
        eligible: member
      member:
        description: Has what is shared with the group
    rules:
      create: {needs: groups.create from parent, creator_gets: [manager, member], names_owner: true}
      assign: group.members.add
      revoke: group.members.remove
      remove: group.members.remove
      list_members: group.members.view or manager
      delete: group.delete
      escalation: false

  folder:
    parent: [instance, folder]
    subjects: [user, group#member]
    one_role_each: true
    requires: user from instance
    permissions:
      folder.view: See the folder
      folder.permissions.view: See who it is shared with
      folder.rename: Rename it
      folder.tags.manage: Change its tags
      folder.move: Move it
      folder.delete: Delete it; what is inside moves up a level
      folder.items.create: Create an item in it
      folder.items.move: Move an item into or out of it
      folder.share: Change who it is shared with
    roles:
      owner: {keep: 1, includes: [update], grants: [folder.share]}
      update:
        includes: [read]
        grants: [folder.rename, folder.tags.manage, folder.move, folder.delete, folder.items.create, folder.items.move]
      read: {grants: [folder.view, folder.permissions.view]}
    rules:
      create: &create {needs: items.create from parent or folder.items.create from parent, creator_gets: [owner]}
      assign: folder.share
      list_members: folder.permissions.view
      list_children: nobody
      audit: owner
      delete: {needs: folder.delete, keep_contents: true}
      mask: &mask {from: [folder], owner: owner}
      # Any one of these will do. Each also needs the right to create in the place that it enters.
      move: &move
        - owner
        - update and (items.create from parent or folder.items.move from parent)
        - needs: read and (items.create from parent or folder.view from parent)
          unshared: folder.view
      escalation: false

  secret:
    parent: [instance, folder]
    subjects: [user, group#member]
    one_role_each: true
    requires: user from instance
    permissions:
      secret.view: Read and use the secret and its metadata
      secret.edit: Change the secret and its metadata
      secret.tags.manage: Change its tags
      secret.move: Move it out of a shared folder
      secret.delete: Delete it
      secret.share: Change who it is shared with
      comments.create: Comment on it
    roles:
      owner: {keep: 1, includes: [update], grants: [secret.share]}
      update: {includes: [read], grants: [secret.edit, secret.tags.manage, secret.move, secret.delete]}
      read: {grants: [secret.view, comments.create]}
    rules:
      create: *create
      assign: secret.share
      list_children: secret.view
      audit: owner
      delete: secret.delete
      mask: *mask
      move: *move
      escalation: false

  comment:
    parent: [secret]
    requires: user from instance
    permissions:
      comment.view: {description: Read the comment, when: secret.view from parent}
      comment.delete: {description: Delete the comment, when: author or admin from instance}
    roles:
      author: {description: Whoever wrote it}
    rules:
      create: {needs: comments.create from parent, creator_gets: [author]}
      delete: comment.delete
      escalation: false
