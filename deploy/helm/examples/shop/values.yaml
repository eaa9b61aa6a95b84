rolegate:
  server: {enabled: false}
  sidecar:
    upstream: http://rolegate:50051
    # Only for ext_authz: kubectl create configmap shop-routes --from-file=routes.yaml --from-file=jwks.json
    routesConfigMap: shop-routes
