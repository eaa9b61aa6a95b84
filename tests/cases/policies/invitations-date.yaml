conditions:
  until:
    parameters: {current_time: string, end: string}
    when: current_time < end
types:
  user: {}
  tenant:
    tenant: true
    subjects: [user, user with until]
    permissions: {manage: Manage}
    roles:
      admin: {keep: 1, grants: [manage]}
      deputy: {grants: [manage]}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: manage, invite: manage}
