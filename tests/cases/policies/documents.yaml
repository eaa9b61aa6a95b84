description: Documents that stay in the application's own table.
conditions:
  is_final: {parameters: {status: string}, when: status == 'final'}
types:
  user: {}
  org:
    tenant: true
    roles: {admin: {includes: [member]}, member: {}}
    rules: {assign: admin, remove: admin, audit: admin}
  team:
    parent: [org]
    roles: {member: {inherited: admin from parent}}
    rules: {assign: admin from parent}
  project:
    parent: [org]
    roles: {editor: {includes: [viewer], inherited: admin from parent}, viewer: {}}
    rules: {assign: editor}
  document:
    parent: [project]
    fields: {parent: project, author: user, team: team, public: bool, archived: bool, status: string}
    roles: {viewer: {}, keeper: {inherited: admin from org}}
    permissions:
      doc.read: {when: viewer or author or viewer from parent or (public and member from org)}
      doc.edit: {when: (author or editor from parent) but not archived}
      doc.share: {when: author or editor from parent or (public and member from org)}
      doc.comment: {when: member from team or admin from org}
      doc.publish: {when: editor from parent and is_final}
      doc.restore: {when: keeper}
    rules: {assign: doc.share, invite: doc.share, move: {needs: doc.edit, into: editor from parent}, delete: doc.edit}
