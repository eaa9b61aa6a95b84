# A policy that uses every key that the language had in 0.2.0.
description: Everything at once
conditions:
  from_network:
    parameters: {source_ip: ipaddress, cidr: string}
    when: source_ip.in_cidr(cidr)
types:
  user:
    permissions: {user.rename: {when: self}}
  org:
    description: The tenant
    tenant: true
    one_role_each: true
    permissions:
      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin], audited: true}
      org.view: See it
    roles:
      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}
      staff: {rank: 2, grants: [org.view], leave: false}
    rules:
      create: {needs: anyone, creator_gets: [admin], names_owner: true}
      assign: org.manage
      revoke: org.manage
      remove: {needs: org.manage, successor: true, delete_unshared: true}
      invite: {needs: org.view, default_role: staff}
      list_members: org.view
      list_children: {project: org.view, group: org.manage}
      audit: org.manage
      custom_roles: {needs: org.manage, types: [project]}
      escalation: {unless: admin}
  group:
    parent: [org]
    roles: {member: {subjects: [user, group#member]}}
    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}
  project:
    parent: [org, project]
    links: {twin: [project]}
    subjects: [user, "user:*", group#member, user with from_network]
    permissions:
      project.view: See it
      project.comment: {when: (project.view or project.view from twin) but not muted}
    roles:
      owner: {inherited: admin from org, includes: [viewer]}
      viewer: {grants: [project.view]}
      reviewer: {renamed_from: checker, eligible: staff from org, assign: owner, revoke: owner, invite: nobody}
      muted: {requires: viewer}
    rules:
      create: {needs: org.view from org, creator_gets: [owner], anonymous: true}
      assign: owner
      invite: owner
      delete: {needs: owner, keep_contents: true}
      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]
      mask: {from: [project], owner: owner}
