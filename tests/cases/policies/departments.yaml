# Departments are tenants inside an organization. A division may have no parent, and so lie in no tenant.
types:
  user: {}
  org: {tenant: true, roles: {member: {}}}
  group: {parent: [org], roles: {member: {}}, rules: {assign: member}}
  division: {parent: [org], roles: {reader: {subjects: [user, group#member]}}}
  dept:
    tenant: true
    parent: [org, division]
    roles: {admin: {}, trained: {}, reader: {inherited: reader from division}}
    permissions: {view: {when: reader}}
    rules: {assign: admin}
  lab:
    parent: [dept]
    permissions: {use: {}}
    roles: {operator: {inherited: admin from parent, requires: trained from parent, grants: [use]}}
