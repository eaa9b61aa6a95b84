apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rolegate
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: rolegate}
