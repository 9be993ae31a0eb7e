# The shared tile cache. It keeps nothing on disk: losing it only slows the replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: magtile-valkey
spec:
  replicas: 1
  selector:
    matchLabels: { app: magtile-valkey }
  template:
    metadata:
      labels: { app: magtile-valkey }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: valkey
          image: valkey/valkey:8-alpine
          args: [valkey-server, --save, '', --maxmemory, 512mb, --maxmemory-policy, allkeys-lru]
          ports:
            - { name: valkey, containerPort: 6379 }
          readinessProbe:
            tcpSocket: { port: valkey }
          resources:
            requests: { cpu: 100m, memory: 640Mi }
            limits: { memory: 768Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: magtile-valkey
spec:
  selector: { app: magtile-valkey }
  ports:
    - { name: valkey, port: 6379, targetPort: valkey }
---
# Whoever can write to the cache decides what the replicas serve.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: magtile-valkey
spec:
  podSelector:
    matchLabels: { app: magtile-valkey }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: magtile }
