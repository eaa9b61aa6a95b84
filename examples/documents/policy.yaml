description: Organizations, their projects, and documents that live in the application's own table

types:
  user: {}

  org:
    tenant: true
    one_role_each: true
    permissions:
      members.manage: Add and remove members
      projects.create: Create projects
    roles:
      admin: {includes: [member], grants: [members.manage], keep: 1}
      member: {grants: [projects.create]}
      guest: {description: Reads only the documents that are shared with them}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: members.manage
      remove: members.manage

  project:
    parent: [org]
    one_role_each: true
    requires: member from org
    permissions:
      project.manage: Choose who works on the project
      documents.create: Add documents to the project
    roles:
      owner: {includes: [editor], grants: [project.manage], inherited: admin from org}
      editor: {includes: [viewer], grants: [documents.create]}
      viewer: {}
    rules:
      create: {needs: projects.create from org, creator_gets: [owner]}
      assign: project.manage

  document:
    parent: [project]
    # Columns of the application's table. With `org` among them, an admin's filter is one test.
    fields: {parent: project, org: org, author: user, public: bool}
    permissions:
      doc.read:
        when: doc.edit or viewer or viewer from parent or (public and member from org)
      doc.edit:
        when: doc.manage or editor from parent
      doc.manage:
        # The row still names its author after they are removed, so `author` alone would go on allowing them.
        when: (author and member from org) or owner from parent or admin from org
    roles:
      viewer:
        description: Someone with whom the document is shared
        eligible: guest from org or member from org
        requires: guest from org or member from org
    rules:
      create: documents.create from parent
      assign: doc.manage
      move: doc.manage
      delete: doc.manage
