apiVersion: v1
kind: Service
metadata:
  name: rolegate
  labels: {app.kubernetes.io/name: rolegate}
spec:
  selector: {app.kubernetes.io/name: rolegate}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: http-ops, port: 9090, targetPort: ops}
