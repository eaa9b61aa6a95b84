policy: policies/mfa.yaml
steps:
  - create_resource: {actor: user:olga, resource: tenant:a}
  - assign_role: {actor: user:olga, subject: user:adm, role: admin, resource: tenant:a}
  - check: {subject: user:adm, resource: tenant:a, context: {mfa: true}, allow: [settings.manage, reports.read]}
  - check: {subject: user:adm, resource: tenant:a, context: {mfa: false}, deny: [settings.manage, reports.read]}
  - name: a missing parameter that matters is an error
    check: {subject: user:adm, permission: settings.manage, resource: tenant:a}
    fails: MISSING_CONTEXT
  - name: one that does not matter is not
    check: {subject: user:olga, resource: tenant:a, allow: [settings.manage]}
  - check: {subject: user:stranger, resource: tenant:a, deny: [settings.manage]}
  - name: a value of the wrong type never allows
    check: {subject: user:adm, permission: settings.manage, resource: tenant:a, context: {mfa: "true"}}
    fails: CONDITION_FAILED
  - list_subjects: {resource: tenant:a, permission: settings.manage, subject_type: user}
    fails: MISSING_CONTEXT
  - list_subjects: {resource: tenant:a, permission: settings.manage, subject_type: user, context: {mfa: false}}
    expect: {subjects: [user:olga]}

  # Writes take context too.
  - assign_role: {actor: user:adm, subject: user:rea, role: reader, resource: tenant:a, context: {mfa: false}}
    fails: MISSING_PERMISSION
  - invite: {actor: user:adm, resource: tenant:a, role: reader, context: {mfa: true}}
    save: link
  - accept_invite: {token: $link.token, subject: user:rea}

  # Stored context wins over the request's.
  - assign_role:
      actor: user:olga
      subject: user:net
      role: owner
      resource: tenant:a
      condition: {name: from_network, context: {cidr: 10.0.0.0/8}}
  - check: {subject: user:net, resource: tenant:a, context: {source_ip: 10.1.2.3}, allow: [settings.manage]}
  - check: {subject: user:net, resource: tenant:a, context: {source_ip: 11.1.2.3, cidr: 0.0.0.0/0}, deny: [settings.manage]}
  - name: a conditional holder is not the last holder
    revoke_role: {actor: user:olga, subject: user:olga, role: owner, resource: tenant:a}
    fails: LAST_HOLDER
  - name: nobody lifts the condition on their own role
    assign_role: {actor: user:net, subject: user:net, role: owner, resource: tenant:a, context: {source_ip: 10.1.2.3, mfa: false}}
    fails: ESCALATION
  - assign_role: {as_operator: true, subject: user:x, role: reader, resource: tenant:a, condition: {name: used_mfa}}
    fails: INVALID_ARGUMENT
  - assign_role: {as_operator: true, subject: user:x, role: reader, resource: tenant:a, condition: {name: from_network, context: {cdir: x}}}
    fails: INVALID_ARGUMENT

  # Contextual relationships count for one request, and are checked like stored ones.
  - check:
      subject: user:guest
      resource: tenant:a
      contextual_relationships: &guest [{resource: tenant:a, relation: reader, subject: user:guest}]
      allow: [reports.read]
  - list_resources: {subject: user:guest, permission: reports.read, resource_type: tenant, contextual_relationships: *guest}
    expect: {resources: [tenant:a]}
  - list_permissions: {subject: user:guest, resource: tenant:a, contextual_relationships: *guest}
    expect: {roles: [reader]}
  - list_subjects: {resource: tenant:a, permission: reader, subject_type: user, contextual_relationships: *guest, context: {mfa: false, source_ip: 1.1.1.1}}
    expect: {subjects: [user:olga, user:rea, user:guest]}
  - batch_check: {checks: [{subject: user:guest, permission: reader, resource: tenant:a}], contextual_relationships: *guest}
    expect: {results: [{allowed: true}]}
  - check: {subject: user:guest, resource: tenant:a, deny: [reports.read]}
  - check:
      subject: user:guest
      permission: reports.read
      resource: tenant:a
      contextual_relationships: [{resource: tenant:a, relation: reader, subject: "user:*"}]
    fails: INVALID_ARGUMENT

  - create_resource: {actor: user:olga, resource: tenant:shed}
  - assign_role: {actor: user:olga, subject: user:mfa, role: admin, resource: tenant:shed}
  - name: nobody sheds a condition by taking another role
    assign_role: {actor: user:mfa, subject: user:mfa, role: owner, resource: tenant:shed, context: {mfa: true}}
    fails: ESCALATION
  - name: nor gives a kept role to someone else for good
    assign_role: {actor: user:mfa, subject: user:new, role: owner, resource: tenant:shed, context: {mfa: true}}
    fails: ESCALATION
