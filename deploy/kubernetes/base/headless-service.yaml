# Its name resolves to every ready pod, for clients that balance calls themselves:
# dns:///rolegate-headless:50051, with the policy round_robin.
apiVersion: v1
kind: Service
metadata:
  name: rolegate-headless
  labels: {app.kubernetes.io/name: rolegate}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: rolegate}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
