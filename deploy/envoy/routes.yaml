# What each request needs, under the default policy.
identity:
  - jwt:
      issuer: https://login.example.com
      audiences: [shop]
      # Your issuer's public keys, beside this file. Or: jwks_url: https://login.example.com/jwks.json
      jwks_file: jwks.json

# Conditions get source_ip only once this says how many of your own proxies append to x-forwarded-for.
# trusted_hops: 0

routes:
  - {path: /healthz, public: true}
  - methods: [GET, HEAD]
    path: /tenants/{tenant}/routes/{*rest}
    permission: routing.read
    resource: "tenant:{tenant}"
  - methods: [POST, PUT, DELETE]
    path: /tenants/{tenant}/routes/{*rest}
    permission: routing.manage
    resource: "tenant:{tenant}"
  - grpc: shop.v1.Billing/*
    permission: billing.manage
    resource: "tenant:{header.x-tenant}"
