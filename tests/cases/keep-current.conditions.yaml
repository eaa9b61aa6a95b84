# One grant cannot have two sets of terms.
policy: policies/temptations.yaml
steps:
  - create_resource: {actor: user:olga, resource: organization:o}
  - assign_role: {actor: user:olga, subject: user:ann, role: staff, resource: organization:o, condition: {name: on_call}}
  - assign_role: {actor: user:olga, subject: user:ann, role: staff, resource: organization:o, expires_in: 60s, keep_current: true}
    fails: ALREADY_MEMBER
