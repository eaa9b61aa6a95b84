apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: rolegate
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: rolegate}
  minReplicas: 2
  # Each replica takes up to seven connections to Postgres.
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
