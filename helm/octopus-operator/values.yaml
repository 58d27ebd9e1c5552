# Names this installation in the ownership line that the operator writes into Octopus. Empty means the cluster's own
# identity, the UID of kube-system. Give a replacement cluster the same name and it takes the objects over.
# Choose it before the first resource is applied: under a new name, the old objects are owned elsewhere.
# Up to 63 letters, digits, dots, underscores and dashes. The name "cli" is the command line's.
installation: ""

# The text that tells people in the Octopus UI that an object is managed. Empty means the built-in one.
notice: ""

# Where people should make their changes, shown with the notice.
# Example: https://git.example.com/platform/octopus-config
sourceUrl: ""

# The Octopus servers that connections may name. Empty allows any.
# Example: [https://octopus.example.com, "https://*.octopus.app"]
allowedUrls: []

# Namespaced mode: watch only these namespaces, with Roles and no ClusterRole. They must exist, `installation` must be
# set, and cluster connections are off. Empty watches every namespace.
watchNamespaces: []

clusterConnections:
  # Whether ClusterOctopusConnections are honoured.
  enabled: true
  # How long a new resource waits for its namespace's default connection before it uses the cluster's. Empty means 15s.
  fallbackDelay: ""

# How often each connection reads Octopus's audit log to notice outside changes.
feedInterval: 6s

# How long a project set waits before it removes what a generator no longer gives. Empty means 30s.
removalDelay: ""

# One of debug, info, warn and error.
logLevel: info

# Splits the work: one Deployment and one Lease for each entry, taking the resources that match its label selector.
# Every resource must match exactly one. Empty runs a single Deployment that takes everything. Example:
#   - {name: main, selector: "!octopus-operator.dev/shard"}
#   - {name: retail, selector: octopus-operator.dev/shard=retail}
shards: []

proxy:
  # The proxy for https:// Octopus servers. If its URL holds a password, set HTTPS_PROXY from a Secret in extraEnv.
  https: ""
  # The proxy for http:// Octopus servers.
  http: ""
  # Hosts to reach directly, separated by commas.
  noProxy: ""

crds:
  # Install the CRDs, and upgrade them with the chart. Only one release in a cluster may do so.
  enabled: true
  # Keep the CRDs on uninstall. If false, a Job removes them with every resource of their kinds, and changes nothing in
  # Octopus.
  keep: true

rbac:
  # Create the roles and bindings that the operator needs.
  create: true
  # Add the operator's namespaced kinds to the built-in view, edit and admin roles; users and user roles only to view.
  # Not done in namespaced mode.
  aggregate: true
  # Let the operator request ServiceAccount tokens, which OIDC connections need. Kubernetes cannot limit this to an
  # audience, so it lets the operator act as any ServiceAccount in the namespaces that it watches.
  serviceAccountTokens: false
  # In namespaced mode, a namespace that is deleted loses the operator's Role, and then hangs on the resources left in
  # it. This adds a ClusterRole to read and patch the operator's own kinds in any namespace, but no Secret.
  outliveNamespaces: false
  # In namespaced mode, add a ClusterRole to read the cluster-scoped kinds, such as ClusterOctopusStepGroup, and to write
  # their status. Without it they do not apply there. Cluster connections stay off.
  clusterKinds: false

serviceAccount:
  # Create the operator's ServiceAccount.
  create: true
  # Its name. Empty means the release's full name.
  name: ""
  # Annotations for it.
  annotations: {}

image:
  # The published chart names the published image here. In a checkout, this is what `make image` builds.
  repository: octopus-operator
  # Empty means the chart's appVersion.
  tag: ""
  # Pins the image, whatever the tag. Example: sha256:0123...
  digest: ""
  # One of IfNotPresent, Always and Never.
  pullPolicy: IfNotPresent

# Secrets for a private registry. Example: [{name: registry}]
imagePullSecrets: []

# Pods for each shard. One leads; the others stand by to take over.
replicaCount: 2

podDisruptionBudget:
  # Keep a drain from evicting all of a shard's pods at once. Left out when there is a single replica.
  enabled: true
  # A number or a percentage.
  maxUnavailable: 1

# The request suits 1,000 projects, and the limit 10,000. For that many, request 400Mi.
resources:
  requests:
    cpu: 100m
    memory: 256Mi
  limits:
    memory: 512Mi

# With securityContext, meets the restricted Pod Security profile. The user comes from the image, so that a platform
# such as OpenShift can assign its own.
podSecurityContext:
  runAsNonRoot: true
  seccompProfile:
    type: RuntimeDefault

# The container's security context.
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

health:
  # Serves /healthz and /readyz.
  port: 8081

metrics:
  # Serve Prometheus metrics at /metrics, behind a Service.
  enabled: true
  # The port of both the container and the Service.
  port: 8080

serviceMonitor:
  # Have the Prometheus Operator scrape the metrics. Needs its CRDs.
  enabled: false
  # How often to scrape.
  interval: 30s
  # Labels by which your Prometheus selects ServiceMonitors.
  labels: {}

prometheusRule:
  # Install alert rules. Needs the Prometheus Operator's CRDs.
  enabled: false
  # The job label of the operator's metrics. Empty means the one that the ServiceMonitor gives them.
  job: ""
  # Labels by which your Prometheus selects rules.
  labels: {}

grafanaDashboard:
  # Put the dashboard in a ConfigMap, for Grafana's sidecar to load.
  enabled: false
  # Labels by which the sidecar finds it.
  labels:
    grafana_dashboard: "1"
  # Annotations for the ConfigMap, such as the sidecar's folder.
  annotations: {}

networkPolicy:
  # Admit only metrics scrapes, and allow only the egress below.
  enabled: false
  # Who may scrape, as NetworkPolicy peers. Empty admits anyone.
  # Example: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
  metricsFrom: []
  # Must reach DNS, the Kubernetes API, and Octopus or its proxy.
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        # OpenShift's DNS pods listen here, and a policy sees the pod's port, not the Service's.
        - {port: 5353, protocol: UDP}
        - {port: 5353, protocol: TCP}
        - {port: 443, protocol: TCP}
        - {port: 6443, protocol: TCP}

# More arguments for `octopus-operator run`.
extraArgs: []
# More environment variables, as in a container's env.
extraEnv: []
# More volumes for the pod.
volumes: []
# Where to mount them.
volumeMounts: []

# Labels for everything that the chart makes.
commonLabels: {}
# Labels for the pods.
podLabels: {}
# Annotations for the pods.
podAnnotations: {}
# The pods' priority class.
priorityClassName: ""
# The nodes that the pods may run on.
nodeSelector:
  kubernetes.io/os: linux
# The pods' tolerations.
tolerations: []
# The pods' affinity.
affinity: {}
# Empty spreads each shard's pods over nodes where it can.
topologySpreadConstraints: []

# Replaces the chart's name in the names and labels of objects.
nameOverride: ""
# Replaces the whole name of objects.
fullnameOverride: ""
