types:
  user: {}
  org:
    tenant: true
    permissions: {manage: {when: admin but not banned}}
    roles: {admin: {keep: 1}, banned: {}}
    rules: {create: {needs: anyone, creator_gets: [admin]}, assign: manage}
