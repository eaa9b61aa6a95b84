# A session's link gives nothing by itself, so anyone may be given one. Each is on record.
policy: tenant-roles
steps:
  - create_resource: {actor: user:olga, resource: tenant:acme}
  - create_session: {actor: user:olga, resource: tenant:acme, reason: Settings page}
  - name: a dry run has no link
    create_session: {actor: user:olga, resource: tenant:acme, dry_run: true}
    expect: {url: ""}
  - name: a stranger cannot tell a tenant from none
    create_session: {actor: user:eve, resource: tenant:acme, expires_in: 43200s}
  - create_session: {actor: user:eve, resource: tenant:nowhere}
  - create_session: {actor: user:olga, resource: tenant:acme, expires_in: 43201s}
    fails: OVER_LIMIT
  - name: only an operator has the whole store
    create_session: {actor: user:olga}
    fails: INVALID_FIELD
  - create_session: {as_operator: true}
  - list_audit_events: {actor: user:olga, resource: tenant:acme, action: CreateSession, outcome: changed}
    expect: {events: [{actor: user:olga, reason: Settings page}, {actor: user:eve}]}
