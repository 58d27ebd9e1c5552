# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: clusteroctopusconnections.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: ClusterOctopusConnection
    listKind: ClusterOctopusConnectionList
    plural: clusteroctopusconnections
    singular: clusteroctopusconnection
    categories:
      - octopus
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Version
          type: string
          jsonPath: .status.serverVersion
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: URL
          type: string
          jsonPath: .spec.url
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: How to reach an Octopus Server, for the namespaces that it lists.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: ClusterOctopusConnection.
            metadata:
              type: object
            spec:
              type: object
              required:
                - url
                - allowedNamespaces
              description: How to reach an Octopus Server, for the namespaces that it lists.
              x-kubernetes-validations:
                - rule: "(has(self.apiKeySecretRef) ? 1 : 0) + (has(self.oidc) ? 1 : 0) == 1"
                  message: set exactly one of apiKeySecretRef, oidc
              properties:
                url:
                  type: string
                  maxLength: 2000
                  pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$
                  description: Address of the Octopus Server, with its sub-path if it has one.
                space:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: "Name or slug of the space for resources that name none. Default: the server's default space."
                variant:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: Which of their variants the resources take on this server, such as production.
                apiKeySecretRef:
                  type: object
                  required:
                    - name
                    - key
                    - namespace
                  description: The Secret that holds the API key.
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Its name.
                    key:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: The key that holds the value.
                    namespace:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Its namespace.
                  x-kubernetes-map-type: atomic
                oidc:
                  type: object
                  required:
                    - serviceAccountId
                    - serviceAccountRef
                  description: Sign in with a Kubernetes ServiceAccount token, so that no key is stored.
                  properties:
                    serviceAccountId:
                      type: string
                      pattern: ^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$
                      description: Id of the Octopus service account, as its OpenID Connect section shows it. Also the audience.
                    serviceAccountRef:
                      type: object
                      required:
                        - name
                        - namespace
                      description: The Kubernetes ServiceAccount whose token is exchanged.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its name.
                        namespace:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its namespace.
                  x-kubernetes-map-type: atomic
                caFrom:
                  type: object
                  description: PEM certificates of a private authority that signed the server certificate.
                  minProperties: 1
                  maxProperties: 1
                  properties:
                    secretKeyRef:
                      type: object
                      required:
                        - name
                        - key
                        - namespace
                      description: A key of a Secret.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its name.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: The key that holds the value.
                        namespace:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its namespace.
                    configMapKeyRef:
                      type: object
                      required:
                        - name
                        - key
                        - namespace
                      description: A key of a ConfigMap.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its name.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: The key that holds the value.
                        namespace:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Its namespace.
                  x-kubernetes-map-type: atomic
                timeout:
                  type: string
                  maxLength: 20
                  pattern: ^([0-9]{1,5}[hms])+$
                  description: "Limit on each request. Default: 30s."
                interval:
                  type: string
                  maxLength: 20
                  pattern: ^([0-9]{1,5}[hms])+$
                  description: "How often the credentials are proven. Default: 10m."
                allowedNamespaces:
                  maxItems: 1000
                  type: array
                  description: Namespaces that may use this connection.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 200
                    description: A namespace; * stands for any text.
                allowedSpaces:
                  maxItems: 1000
                  type: array
                  description: 'Names or slugs of the spaces they may use. Default: only the space of this connection. "*" allows every space, and objects outside spaces.'
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                grants:
                  maxItems: 1000
                  type: array
                  description: They add up. Without one, a namespace manages only its own projects with their parts, library sets, step templates and tenants.
                  items:
                    type: object
                    required:
                      - namespaces
                    description: More that some namespaces may do. In each entry, * stands for any text.
                    properties:
                      namespaces:
                        maxItems: 1000
                        type: array
                        description: The namespaces that get it.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      kinds:
                        maxItems: 1000
                        type: array
                        description: Kinds that they may declare, and adopt or observe where nobody owns the object. "*" also lets them name any object.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      projectGroups:
                        maxItems: 1000
                        type: array
                        description: Names or slugs of the groups that their projects must be in. There they may adopt, observe and name a project that nobody owns.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      uses:
                        type: object
                        description: What they may name, although it is not their own.
                        properties:
                          account:
                            maxItems: 1000
                            type: array
                            description: Names or slugs of accounts.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                          certificate:
                            maxItems: 1000
                            type: array
                            description: Names or slugs of certificates.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                          gitCredential:
                            maxItems: 1000
                            type: array
                            description: Names or slugs of Git credentials.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                          libraryVariableSet:
                            maxItems: 1000
                            type: array
                            description: Names or slugs of library variable sets and script modules.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                          project:
                            maxItems: 1000
                            type: array
                            description: Names or slugs of projects, to inherit from, deploy, connect a tenant to, freeze or subscribe to.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
            status:
              type: object
              description: What the operator last found.
              properties:
                observedGeneration:
                  type: integer
                  description: The last generation that was synced or stalled; -1 before the first.
                  format: int64
                conditions:
                  type: array
                  description: Conditions, as kstatus reads them.
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    description: One aspect of the state of this resource.
                    properties:
                      type:
                        type: string
                        description: Ready, Reconciling, Stalled, Drifted, SecretsMissing; on a connection ChangeFeed, Supported, Permitted.
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        description: Whether it holds.
                      reason:
                        type: string
                        description: Why, in one word.
                      message:
                        type: string
                        description: Why, and what to do.
                      lastTransitionTime:
                        type: string
                        description: When status last changed.
                        format: date-time
                      observedGeneration:
                        type: integer
                        description: The generation this was set for.
                        format: int64
                lastHandledRequestedAt:
                  type: string
                  description: The last value of the requestedAt annotation that was acted on.
                shard:
                  type: string
                  description: With shards, the Lease of the one that last served it.
                serverVersion:
                  type: string
                  description: Version of the Octopus Server.
                user:
                  type: string
                  description: The Octopus user that the credentials belong to.
                namedSpace:
                  type: object
                  required:
                    - name
                    - id
                    - server
                  description: The space that spec.space has meant. It stays so if someone gives the name to another.
                  properties:
                    name:
                      type: string
                      description: As the spec names it.
                    id:
                      type: string
                      description: Its id.
                    server:
                      type: string
                      description: Digest of the InstallationId of its server.
                defaultSpace:
                  type: object
                  required:
                    - id
                    - server
                  description: The server's default space when this connection first saw it. It stays the one that is meant.
                  properties:
                    id:
                      type: string
                      description: Its id.
                    server:
                      type: string
                      description: Digest of the InstallationId of its server.
                apiKeyExpires:
                  type: string
                  description: When the API key expires, if it does and Octopus tells.
                  format: date-time
              default:
                observedGeneration: -1
