# A deleted tenant's id is for its last owners and for operators, and keeps its seats.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {actor: user:olga, subject: user:tem, role: owner, resource: tenant:t, expires_in: 3600s}
  - set_seats: {as_operator: true, resource: tenant:t, seats: 2}
  - set_labels: {within: tenant:t, labels: [{object: user:olga, name: Olga}]}
  - batch_write:
      actor: user:olga
      steps: [{delete_resource: {resource: tenant:t}}, {create_resource: {resource: tenant:t}}]
    fails: RESOURCE_EXISTS
  - delete_resource: {actor: user:olga, resource: tenant:t}
  - {create_resource: {actor: user:zed, resource: tenant:t}, fails: RESOURCE_EXISTS}
  - {create_resource: {actor: user:tem, resource: tenant:t, dry_run: true}, fails: RESOURCE_EXISTS}
  - create_resource: {actor: user:olga, resource: tenant:t}
  - list_members: {actor: user:olga, resource: tenant:t}
    expect: {seats: 2, members: [{name: ""}]}
  - delete_resource: {actor: user:olga, resource: tenant:t}
  - assign_role: {as_operator: true, subject: user:zed, role: owner, resource: tenant:t}
  - list_members: {actor: user:zed, resource: tenant:t}
    expect: {seats: 2}
  - delete_resource: {actor: user:zed, resource: tenant:t}
  - {create_resource: {actor: user:olga, resource: tenant:t}, fails: RESOURCE_EXISTS}
  - delete_subject: {subject: user:zed}
  - {create_resource: {actor: user:zed, resource: tenant:t}, fails: RESOURCE_EXISTS}
