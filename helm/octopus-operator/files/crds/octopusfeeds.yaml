# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopusfeeds.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusFeed
    listKind: OctopusFeedList
    plural: octopusfeeds
    singular: octopusfeed
    categories:
      - octopus
  scope: Namespaced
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
        - name: Drifted
          type: string
          jsonPath: .status.conditions[?(@.type=="Drifted")].status
        - name: ID
          type: string
          jsonPath: .status.id
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: URL
          type: string
          jsonPath: .status.url
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: A package feed or a container registry.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusFeed.
            metadata:
              type: object
            spec:
              type: object
              required:
                - feedType
              description: A package feed or a container registry.
              x-kubernetes-validations:
                - rule: "!has(self.feedUri) || self.feedType in ['ArtifactoryGeneric', 'AzureContainerRegistry', 'Docker', 'GitHub', 'GoogleContainerRegistry', 'Helm', 'Maven', 'Npm', 'NuGet', 'OciRegistry', 'PyPi']"
                  message: feedUri is only for feedType ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi; remove it
                - rule: "!has(self.username) || self.feedType in ['ArtifactoryGeneric', 'AzureContainerRegistry', 'Docker', 'GitHub', 'GoogleContainerRegistry', 'Helm', 'Maven', 'Npm', 'NuGet', 'OciRegistry', 'PyPi']"
                  message: username is only for feedType ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi; remove it
                - rule: "!has(self.password) || self.feedType in ['ArtifactoryGeneric', 'AzureContainerRegistry', 'Docker', 'GitHub', 'GoogleContainerRegistry', 'Helm', 'Maven', 'Npm', 'NuGet', 'OciRegistry', 'PyPi']"
                  message: password is only for feedType ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi; remove it
                - rule: "!has(self.repository) || self.feedType in ['ArtifactoryGeneric']"
                  message: repository is only for feedType ArtifactoryGeneric; remove it
                - rule: "!has(self.layoutRegex) || self.feedType in ['ArtifactoryGeneric']"
                  message: layoutRegex is only for feedType ArtifactoryGeneric; remove it
                - rule: "!has(self.accessKey) || self.feedType in ['AwsElasticContainerRegistry', 'S3']"
                  message: accessKey is only for feedType AwsElasticContainerRegistry, S3; remove it
                - rule: "!has(self.secretKey) || self.feedType in ['AwsElasticContainerRegistry', 'S3']"
                  message: secretKey is only for feedType AwsElasticContainerRegistry, S3; remove it
                - rule: "!has(self.region) || self.feedType in ['AwsElasticContainerRegistry']"
                  message: region is only for feedType AwsElasticContainerRegistry; remove it
                - rule: "!has(self.oidcAuthentication) || self.feedType in ['AwsElasticContainerRegistry', 'AzureContainerRegistry', 'GcsStorage', 'GoogleContainerRegistry']"
                  message: oidcAuthentication is only for feedType AwsElasticContainerRegistry, AzureContainerRegistry, GcsStorage, GoogleContainerRegistry; remove it
                - rule: "!has(self.downloadAttempts) || self.feedType in ['AzureContainerRegistry', 'Docker', 'GcsStorage', 'GitHub', 'GoogleContainerRegistry', 'Maven', 'Npm', 'NuGet', 'PyPi']"
                  message: downloadAttempts is only for feedType AzureContainerRegistry, Docker, GcsStorage, GitHub, GoogleContainerRegistry, Maven, Npm, NuGet, PyPi; remove it
                - rule: "!has(self.downloadRetryBackoffSeconds) || self.feedType in ['AzureContainerRegistry', 'Docker', 'GcsStorage', 'GitHub', 'GoogleContainerRegistry', 'Maven', 'Npm', 'NuGet', 'PyPi']"
                  message: downloadRetryBackoffSeconds is only for feedType AzureContainerRegistry, Docker, GcsStorage, GitHub, GoogleContainerRegistry, Maven, Npm, NuGet, PyPi; remove it
                - rule: "!has(self.apiVersion) || self.feedType in ['AzureContainerRegistry', 'Docker', 'GoogleContainerRegistry']"
                  message: apiVersion is only for feedType AzureContainerRegistry, Docker, GoogleContainerRegistry; remove it
                - rule: "!has(self.registryPath) || self.feedType in ['AzureContainerRegistry', 'Docker', 'GoogleContainerRegistry']"
                  message: registryPath is only for feedType AzureContainerRegistry, Docker, GoogleContainerRegistry; remove it
                - rule: "!has(self.deleteUnreleasedPackagesAfterDays) || self.feedType in ['BuiltIn']"
                  message: deleteUnreleasedPackagesAfterDays is only for feedType BuiltIn; remove it
                - rule: "!has(self.project) || self.feedType in ['GcsStorage']"
                  message: project is only for feedType GcsStorage; remove it
                - rule: "!has(self.useServiceAccountKey) || self.feedType in ['GcsStorage']"
                  message: useServiceAccountKey is only for feedType GcsStorage; remove it
                - rule: "!has(self.serviceAccountJsonKey) || self.feedType in ['GcsStorage']"
                  message: serviceAccountJsonKey is only for feedType GcsStorage; remove it
                - rule: "!has(self.enhancedMode) || self.feedType in ['NuGet']"
                  message: enhancedMode is only for feedType NuGet; remove it
                - rule: "!has(self.useMachineCredentials) || self.feedType in ['S3']"
                  message: useMachineCredentials is only for feedType S3; remove it
              properties:
                name:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: "Name in Octopus. Default: metadata.name."
                slug:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: Slug in Octopus. Made from the name when left out.
                feedType:
                  type: string
                  enum:
                    - ArtifactoryGeneric
                    - AwsElasticContainerRegistry
                    - AzureContainerRegistry
                    - BuiltIn
                    - Docker
                    - GcsStorage
                    - GitHub
                    - GoogleContainerRegistry
                    - Helm
                    - Maven
                    - Npm
                    - NuGet
                    - OciRegistry
                    - PyPi
                    - S3
                  description: Its type, which cannot change. BuiltIn is the space's own feed.
                feedUri:
                  type: string
                  maxLength: 1000000
                  description: Its address. For ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi.
                  nullable: true
                username:
                  type: string
                  maxLength: 1000000
                  description: The user name. For ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi.
                  nullable: true
                password:
                  type: object
                  description: The password or token. For ArtifactoryGeneric, AzureContainerRegistry, Docker, GitHub, GoogleContainerRegistry, Helm, Maven, Npm, NuGet, OciRegistry, PyPi.
                  minProperties: 1
                  maxProperties: 1
                  properties:
                    secretKeyRef:
                      type: object
                      required:
                        - name
                        - key
                      description: A key of a Secret in this namespace.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Name of the Secret.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: The key that holds the value.
                    keptInOctopus:
                      type: boolean
                      enum:
                        - true
                      description: A secret that people set in Octopus. It is never written.
                  x-kubernetes-map-type: atomic
                downloadAttempts:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: How often to try a download. For AzureContainerRegistry, Docker, GcsStorage, GitHub, GoogleContainerRegistry, Maven, Npm, NuGet, PyPi.
                downloadRetryBackoffSeconds:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: The pause between tries. For AzureContainerRegistry, Docker, GcsStorage, GitHub, GoogleContainerRegistry, Maven, Npm, NuGet, PyPi.
                enhancedMode:
                  type: boolean
                  description: Use the extended API. For NuGet.
                apiVersion:
                  type: string
                  maxLength: 1000000
                  description: Version of the registry API, such as v2. For AzureContainerRegistry, Docker, GoogleContainerRegistry.
                  nullable: true
                registryPath:
                  type: string
                  maxLength: 1000000
                  description: The host that images are pulled from, when it is not that of feedUri. For AzureContainerRegistry, Docker, GoogleContainerRegistry.
                  nullable: true
                accessKey:
                  type: string
                  maxLength: 1000000
                  description: The AWS access key id. For AwsElasticContainerRegistry, S3.
                  nullable: true
                secretKey:
                  type: object
                  description: The AWS secret key. For AwsElasticContainerRegistry, S3.
                  minProperties: 1
                  maxProperties: 1
                  properties:
                    secretKeyRef:
                      type: object
                      required:
                        - name
                        - key
                      description: A key of a Secret in this namespace.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Name of the Secret.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: The key that holds the value.
                    keptInOctopus:
                      type: boolean
                      enum:
                        - true
                      description: A secret that people set in Octopus. It is never written.
                  x-kubernetes-map-type: atomic
                region:
                  type: string
                  maxLength: 1000000
                  description: The AWS region. For AwsElasticContainerRegistry.
                  nullable: true
                useMachineCredentials:
                  type: boolean
                  description: Use the worker's own AWS credentials. For S3.
                repository:
                  type: string
                  maxLength: 1000000
                  description: Name of the repository. For ArtifactoryGeneric.
                  nullable: true
                layoutRegex:
                  type: string
                  maxLength: 1000000
                  description: The expression that finds package and version in a path. For ArtifactoryGeneric.
                  nullable: true
                project:
                  type: string
                  maxLength: 1000000
                  description: The Google Cloud project. For GcsStorage.
                  nullable: true
                useServiceAccountKey:
                  type: boolean
                  description: Sign in with serviceAccountJsonKey instead of OpenID Connect. For GcsStorage.
                serviceAccountJsonKey:
                  type: object
                  description: The service account's JSON key. For GcsStorage.
                  minProperties: 1
                  maxProperties: 1
                  properties:
                    secretKeyRef:
                      type: object
                      required:
                        - name
                        - key
                      description: A key of a Secret in this namespace.
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          description: Name of the Secret.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: The key that holds the value.
                    keptInOctopus:
                      type: boolean
                      enum:
                        - true
                      description: A secret that people set in Octopus. It is never written.
                  x-kubernetes-map-type: atomic
                oidcAuthentication:
                  type: object
                  description: Sign in with OpenID Connect. An empty object turns that off. For AwsElasticContainerRegistry, AzureContainerRegistry, GcsStorage, GoogleContainerRegistry.
                  properties:
                    audience:
                      type: string
                      maxLength: 1000000
                      description: Audience of the token.
                      nullable: true
                    subjectKeys:
                      maxItems: 1000
                      type: array
                      description: "What the subject of the token is made of: space, feed."
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    clientId:
                      type: string
                      maxLength: 1000000
                      description: With Azure, the application id.
                      nullable: true
                    tenantId:
                      type: string
                      maxLength: 1000000
                      description: With Azure, the directory id.
                      nullable: true
                    roleArn:
                      type: string
                      maxLength: 1000000
                      description: With AWS, the role to assume.
                      nullable: true
                    sessionDuration:
                      type: integer
                      minimum: 0
                      maximum: 2147483647
                      description: With AWS, the length of a session in seconds.
                  x-kubernetes-map-type: atomic
                deleteUnreleasedPackagesAfterDays:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: Delete packages that no release uses after this long; 0 keeps them. For BuiltIn.
                connectionRef:
                  type: object
                  required:
                    - name
                  description: "The connection to use. Default: the namespace's \"default\", else the cluster's."
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the connection.
                    kind:
                      type: string
                      enum:
                        - OctopusConnection
                        - ClusterOctopusConnection
                      description: "Default: OctopusConnection."
                  x-kubernetes-map-type: atomic
                space:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: "Name or slug of the space. Default: the connection's."
                driftPolicy:
                  type: string
                  enum:
                    - Correct
                    - Report
                    - Ignore
                  description: Correct (the default) undoes changes made in Octopus. Report shows them, and writes only when the spec or a source changes. Ignore does not look.
                ignore:
                  maxItems: 200
                  type: array
                  description: "Paths, as drift prints them and with * for any text, that others may change: set at creation, then left alone."
                  items:
                    type: string
                    minLength: 1
                    maxLength: 1000
                observeOnly:
                  type: boolean
                  description: Never write; status shows what would change.
                adopt:
                  type: boolean
                  description: Take over an existing object that nobody owns, instead of stalling with AlreadyExists.
                resetOmitted:
                  type: boolean
                  description: Give a field that the spec leaves out the value that a new object has, instead of leaving it alone. Secrets are kept.
                exported:
                  type: object
                  description: Written by export.
                  properties:
                    server:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Digest of the server that it came from. Anywhere else, changing an object that was not made or adopted from there stalls with DestructiveChange.
                    space:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Digest of the space that it came from. There, a first adoption stalls only if it would remove, reset or put back a value.
                    object:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Digest of the object that it came from, which a new name in the spec renames.
                    resource:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: metadata.name as exported. Under another, this is a copy.
                    content:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Digest of what that object held, which tells your edits from later changes in Octopus.
                    fields:
                      type: integer
                      minimum: 1
                      maximum: 2147483647
                      description: "Which release's fields resetOmitted may reach. Default: 1, those of the first."
                  x-kubernetes-map-type: atomic
                allowDestructive:
                  type: boolean
                  description: Go ahead with a change whose side effect destroys data, such as tenants' values, instead of stalling with DestructiveChange.
                deletionPolicy:
                  type: string
                  enum:
                    - Retain
                    - Delete
                  description: When this resource is deleted, Retain (the default) only removes the ownership notice; Delete deletes in Octopus.
                suspend:
                  type: boolean
                  description: "Pause: nothing is read or written until this is false again."
                interval:
                  type: string
                  maxLength: 20
                  pattern: ^([0-9]{1,5}[hms])+$
                  description: "Period of the full check behind the change feed. Default: 10m."
                variants:
                  type: object
                  description: "Fields to merge into this spec, by the connection's variant, which must be listed. Steps and variables merge by name. omit: true leaves out an entry, or the whole resource."
                  maxProperties: 500
                  additionalProperties:
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                  x-kubernetes-map-type: atomic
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
                id:
                  type: string
                  description: Its id in Octopus.
                url:
                  type: string
                  description: Its page in Octopus.
                connection:
                  type: object
                  required:
                    - name
                  description: The connection it last used.
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: Name of the connection.
                    kind:
                      type: string
                      enum:
                        - OctopusConnection
                        - ClusterOctopusConnection
                      description: "Default: OctopusConnection."
                space:
                  type: string
                  description: The name by which it last chose its space. None means the default space of that time.
                drift:
                  type: array
                  description: Current differences, and those last undone. Secrets are hidden.
                  items:
                    type: object
                    required:
                      - path
                      - desired
                      - actual
                    description: One difference between the spec and Octopus.
                    properties:
                      path:
                        type: string
                        description: The field, in the vocabulary of the spec.
                      desired:
                        type: string
                        description: What the spec says.
                      actual:
                        type: string
                        description: What Octopus held.
                      corrected:
                        type: boolean
                        description: The change has been undone; the entry stays so that it can be recovered.
                driftedBy:
                  type: string
                  description: Who last changed it in Octopus, by the audit log.
                driftedAt:
                  type: string
                  description: When they did.
                  format: date-time
                stepGroups:
                  type: array
                  description: What the status of step groups goes by.
                  items:
                    type: object
                    required:
                      - name
                      - digest
                      - applied
                    description: A step group that it uses.
                    properties:
                      name:
                        type: string
                        description: Its name. That of a ClusterOctopusStepGroup follows the kind and a slash.
                      digest:
                        type: string
                        description: Digest of the spec that was last read.
                      applied:
                        type: boolean
                        description: Whether that has been applied.
                kilobytes:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: The size of a large one, by which a pass finds room before it reads.
                memory:
                  type: object
                  required:
                    - server
                  description: The operator's own notes. Losing them costs a rewrite of the managed secrets.
                  properties:
                    server:
                      type: string
                      description: Digest of the InstallationId of the server that id belongs to.
                    spaceId:
                      type: string
                      description: The space that id belongs to.
                    projectId:
                      type: string
                      description: The project that id belongs to.
                    projectCreatedAt:
                      type: string
                      description: That project's createdAt. A restored server gives its id out again.
                    name:
                      type: string
                      description: Its name when last seen.
                    slug:
                      type: string
                      description: Its slug when last seen.
                    owned:
                      type: boolean
                      description: Whether this resource created or adopted it.
                    createdAt:
                      type: string
                      description: When this resource created it, if it did.
                    adoptableId:
                      type: string
                      description: The object that adopt may take, although this resource has had one of that name.
                    origin:
                      type: string
                      description: Digest of the other server or space whose export was last applied.
                    recovering:
                      type: boolean
                      description: It was ours before status was lost, and has not been compared since.
                    creating:
                      type: string
                      description: The name of an object whose creation has begun.
                    key:
                      type: string
                      description: Tells the key of the digests from another.
                    inputs:
                      type: string
                      description: Keyed digest of the spec and sources last applied.
                    content:
                      type: string
                      description: The same without the values of Secrets, unless drift is corrected.
                    secretValues:
                      type: array
                      description: Keyed digests of those values.
                      items:
                        type: string
                    notice:
                      type: string
                      description: Digest of the marker that was last due.
                    view:
                      type: string
                      description: Keyed digest of the object as the last write or edit left it.
                    secrets:
                      type: string
                      description: Keyed digest of the secrets last written.
                    sentElsewhere:
                      type: boolean
                      description: Its secrets last went to another object, server or space.
                    rotated:
                      type: array
                      description: Secrets that were sent alone. People may have set the others.
                      items:
                        type: string
                    unsent:
                      type: array
                      description: Rotated secrets that wait for their place to be put back.
                      items:
                        type: string
                    revision:
                      type: string
                      description: Tells whether anyone else has saved it since.
                    saved:
                      type: string
                      description: The audit event of our latest save. A restore may take that away.
                    unloggedAt:
                      type: string
                      description: When we made a later save, which the audit log has yet to show.
                      format: date-time
                    checkedAt:
                      type: string
                      description: Until when the audit log has been searched for such a save.
                      format: date-time
                    children:
                      type: array
                      description: Ids of adopted entries that leave when the spec drops them.
                      items:
                        type: string
                    meanings:
                      type: array
                      description: Digests of which tag or template each name meant.
                      items:
                        type: string
                    template:
                      type: object
                      required:
                        - id
                        - name
                      description: The project that inheritFrom meant.
                      properties:
                        id:
                          type: string
                          description: Its id.
                        name:
                          type: string
                          description: As the spec named it.
                    keptSecrets:
                      type: object
                      description: Digests of the fields that are keptInOctopus.
                      properties:
                        hadValue:
                          type: array
                          description: Those that have had a value.
                          items:
                            type: string
                        empty:
                          type: array
                          description: Those that have none now.
                          items:
                            type: string
                        version:
                          type: string
                          description: The version of the variable set in which they had none.
                        setAt:
                          type: object
                          description: The version in which each was first seen to be set.
                          additionalProperties:
                            type: string
                    unsettled:
                      type: array
                      description: Keyed digests of differences that a write did not remove.
                      items:
                        type: string
              default:
                observedGeneration: -1
