# Needs a Secret called rolegate, with the keys database-url and tokens.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - headless-service.yaml
  - disruption-budget.yaml
  - autoscaler.yaml
  - network-policy.yaml
