# Every way in which a right can come and go: conditions on grants and on roles, requirements, exclusions,
# an "and", eligibility, and groups inside groups.
conditions:
  used_mfa: {parameters: {mfa: bool}, when: mfa}
  on_call: {parameters: {on_call: bool}, when: on_call}

types:
  user: {}
  organization:
    tenant: true
    subjects: [user, user with on_call]
    permissions: {people.manage: , billing.manage: , projects.reach: }
    roles:
      admin: {includes: [staff], grants: [people.manage, billing.manage]}
      treasurer: {requires: used_mfa, grants: [billing.manage]}
      officer: {requires: used_mfa, includes: [admin]}
      staff: {grants: [projects.reach]}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: people.manage
      remove: people.manage
      invite: people.manage
      custom_roles: {needs: people.manage, types: [project]}
      escalation: {unless: admin}
  group:
    parent: [organization]
    roles:
      member: {subjects: [user, user with on_call, group#member]}
    rules: {create: admin from parent, assign: admin from parent, delete: admin from parent, escalation: false}
  project:
    parent: [organization]
    subjects: [user, user with on_call, group#member, group#member with on_call]
    requires: projects.reach from parent
    permissions: {tasks.read: , tasks.edit: , tasks.shared: , members.manage: }
    roles:
      lead: {includes: [reader], grants: [tasks.edit, members.manage], inherited: admin from parent}
      deputy: {eligible: reader, grants: [tasks.edit]}
      reader: {grants: [tasks.read]}
      guest: {grants: [tasks.shared]}
      banned: {}
    rules:
      create: {needs: admin from parent, creator_gets: [lead]}
      assign: members.manage
      invite: members.manage
      escalation: {unless: lead}
  task:
    parent: [project]
    subjects: [user, user with on_call, group#member, "user:*"]
    permissions:
      task.view:
        when: (tasks.read from parent or (shared and tasks.shared from parent)) but not (blocked or banned from parent)
      task.close: {when: assignee and used_mfa}
      task.work: {when: assignee}
    roles: {shared: {}, blocked: {}, assignee: {requires: reader from parent}}
    rules:
      create: tasks.edit from parent
      assign: members.manage from parent
      move: {needs: admin from organization}
      escalation: false
