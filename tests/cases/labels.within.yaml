# A tenant's labels show only there, in place of the ones that show everywhere.
policy: workspaces
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - create_resource: {actor: user:zed, resource: tenant:z}
  - assign_role: {actor: user:zed, subject: user:ann, role: guest, resource: tenant:z}
  - invite: {actor: user:olga, resource: tenant:a, role: guest, email: ann@a.example}
    save: i
  - accept_invite: {token: $i.token, subject: user:ann, email: ann@a.example}
  - set_labels: {labels: [{object: user:ann, name: Ann Smith}]}
  - set_labels: {within: tenant:z, labels: [{object: user:ann, name: Zoë's temp}, {object: tenant:a, name: Rivals}]}
  - list_members: &in_a {actor: user:olga, resource: tenant:a, subject: user:ann}
    expect: {members: [{name: Ann Smith, email: ann@a.example}]}
  - list_members: &in_z {actor: user:zed, resource: tenant:z, subject: user:ann}
    expect: {members: [{name: Zoë's temp, email: ""}]}
  - {list_members: {actor: user:olga, resource: tenant:a, search: a.example SMITH}, expect: {total: 1}}
  - {list_members: {actor: user:olga, resource: tenant:a, search: temp}, expect: {total: 0}}
  - {list_members: {actor: user:zed, resource: tenant:z, search: smith}, expect: {total: 0}}
  - {list_members: {actor: user:zed, resource: tenant:z, search: a.example}, expect: {total: 0}}
  - {list_members: {actor: user:zed, resource: tenant:z, search: "temp, zoe’s", order: ORDER_NAME}, expect: {total: 1}}
  - list_memberships: {actor: user:ann, subject: user:ann, within: tenant:a}
    expect: {memberships: [{name: ""}]}

  - name: an address that the application sets takes the place of one that was learned
    set_labels: {labels: [{object: user:ann, email: ann@home.example}]}
  - {list_members: *in_a, expect: {members: [{email: ann@home.example}]}}
  - set_labels: {within: tenant:z, labels: [{object: user:ann}]}
  - {list_members: *in_z, expect: {members: [{name: Ann Smith}]}}
  - {set_labels: {within: tenant:none, labels: [{object: user:ann, name: A}]}, fails: RESOURCE_NOT_FOUND}
  - {set_labels: {within: workspace:w, labels: [{object: user:ann, name: A}]}, fails: INVALID_FIELD}
