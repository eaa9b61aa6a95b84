# Groups that a lead can let themself into, and roles that give no permission.
types:
  user:
    rules: {delete: self}
  organization:
    tenant: true
    subjects: [user, group#member]
    permissions: {people.manage: , bills.pay: }
    roles:
      admin: {keep: 1, grants: [people.manage]}
      staff: {}
      vetted: {}
      payer: {grants: [bills.pay], eligible: vetted, assign: staff}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: people.manage
      remove: people.manage
      custom_roles: {needs: people.manage, types: [organization]}
      escalation: false
  group:
    parent: [organization]
    roles: {lead: {}, member: {subjects: [user, group#member]}}
    rules: {create: people.manage from parent, assign: lead, invite: lead, escalation: false}
  room:
    parent: [organization, room]
    subjects: [user, group#member, "user:*"]
    permissions: {room.enter: {when: guest but not barred}}
    roles: {guest: {inherited: guest from parent}, barred: {}}
    rules:
      create: people.manage from organization
      assign: people.manage from organization
      move: {needs: people.manage from organization}
      escalation: false
