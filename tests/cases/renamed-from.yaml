policy: policies/platform.yaml
steps:
  - write_relationships:
      reason: first
      writes:
        - {subject: user:olga, relation: owner, resource: tenant:a}
        - {subject: tenant:a, relation: parent, resource: group:g}
        - {subject: user:ben, relation: member, resource: group:g}
        - {subject: group:g#member, relation: support, resource: platform:p}
        - {subject: user:both, relation: member, resource: tenant:a, expires_at: "2999-01-01T00:00:00Z"}
  - assign_role: {actor: user:olga, subject: user:ann, role: manager, resource: tenant:a, reason: promoted}
  - assign_role: {actor: user:olga, subject: user:both, role: manager, resource: tenant:a}
  - invite: {actor: user:olga, resource: tenant:a, role: manager}
    save: link
  - apply_policy:
      policy:
        text: "types: {user: {}, tenant: {roles: {owner: {}, boss: {renamed_from: owner}}}}"
    fails: INVALID_POLICY
  - apply_policy:
      policy:
        text: |
          types:
            user: {}
            platform:
              subjects: [user, group#mate]
              roles: {support: {}}
            tenant:
              tenant: true
              parent: [platform]
              roles:
                boss: {keep: 1, renamed_from: owner, includes: [member]}
                member: {renamed_from: manager}
              permissions: {see: See}
              rules: {assign: boss, invite: boss, audit: boss, custom_roles: {needs: boss, types: [tenant]}, escalation: false}
            group:
              parent: [tenant]
              roles: {mate: {renamed_from: member}}
  - list_members: {actor: user:olga, resource: tenant:a}
    expect:
      members:
        - {subject: user:olga, role: boss, reason: first}
        - {subject: user:ann, role: member, granted_by: user:olga, reason: promoted}
        - {subject: user:both, role: member, granted_by: user:olga, expires_at: null}
  - check: {subject: user:ben, resource: platform:p, allow: [support]}
  - accept_invite: {token: $link.token, subject: user:cy}
    expect: {role: member}
  - name: a custom role that takes the old name is not renamed by the next policy
    create_role: {actor: user:olga, scope: tenant:a, name: owner, resource_type: tenant, permissions: [see]}
  - assign_role: {actor: user:olga, subject: user:dee, role: owner, resource: tenant:a}
  - apply_policy:
      policy:
        text: |
          types:
            user: {}
            platform:
              subjects: [user, group#mate]
              roles: {support: {}}
            tenant:
              tenant: true
              parent: [platform]
              roles: {boss: {keep: 1, renamed_from: owner}, member: {}, guest: {}}
              permissions: {see: See}
              rules: {custom_roles: {needs: boss, types: [tenant]}}
            group:
              parent: [tenant]
              roles: {mate: {}}
  - check: {subject: user:dee, resource: tenant:a, allow: [see], deny: [boss]}
