# A policy with the features that no built-in one has: live inheritance, exclusions, ranks beside the
# escalation guard, nested groups, links, and more than one holder to keep.
types:
  user: {}
  organization:
    tenant: true
    permissions: {people.manage: Change who belongs, projects.create: Start a project, audit.read: Read the log}
    roles:
      admin: {keep: 2, includes: [staff], grants: [people.manage, audit.read]}
      recruiter: {includes: [staff], grants: [people.manage, audit.read]}
      staff: {grants: [projects.create]}
      contractor: {leave: false}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: people.manage
      remove: people.manage
      invite: people.manage
      audit: audit.read
      delete: admin
  group:
    parent: [organization]
    roles:
      member: {subjects: [user, group#member]}
    rules: {create: people.manage from parent, assign: people.manage from parent, delete: people.manage from parent}
  project:
    parent: [organization]
    subjects: [user, group#member]
    permissions: {tasks.read: See tasks, tasks.edit: Change tasks, members.manage: Change who is on it}
    roles:
      lead: {rank: 1, includes: [editor], grants: [members.manage], inherited: admin from parent, keep: 1}
      coordinator: {rank: 2, includes: [reader], grants: [members.manage]}
      editor: {rank: 2, includes: [reader], grants: [tasks.edit]}
      reader: {rank: 3, grants: [tasks.read]}
    rules:
      create: {needs: projects.create from parent, creator_gets: [lead]}
      assign: members.manage
      invite: {needs: members.manage, default_role: reader}
      delete: lead
  task:
    parent: [project]
    links: {mirror: [project]}
    subjects: [user, group#member]
    permissions:
      task.view: {when: (author or tasks.read from parent or tasks.read from mirror) but not blocked}
      task.edit: {when: tasks.edit from parent but not blocked}
    roles: {author: {assign: nobody}, blocked: {}}
    rules:
      create: {needs: tasks.read from parent, creator_gets: [author]}
      assign: members.manage from parent
      move: task.view
