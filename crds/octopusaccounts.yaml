# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopusaccounts.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusAccount
    listKind: OctopusAccountList
    plural: octopusaccounts
    singular: octopusaccount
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
          description: An account that deployments sign in with.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusAccount.
            metadata:
              type: object
            spec:
              type: object
              required:
                - accountType
              description: An account that deployments sign in with.
              x-kubernetes-validations:
                - rule: "!has(self.accessKey) || self.accountType in ['AmazonWebServicesAccount']"
                  message: accessKey is only for accountType AmazonWebServicesAccount; remove it
                - rule: "!has(self.secretKey) || self.accountType in ['AmazonWebServicesAccount']"
                  message: secretKey is only for accountType AmazonWebServicesAccount; remove it
                - rule: "!has(self.region) || self.accountType in ['AmazonWebServicesAccount', 'AmazonWebServicesOidcAccount']"
                  message: region is only for accountType AmazonWebServicesAccount, AmazonWebServicesOidcAccount; remove it
                - rule: "!has(self.roleArn) || self.accountType in ['AmazonWebServicesOidcAccount']"
                  message: roleArn is only for accountType AmazonWebServicesOidcAccount; remove it
                - rule: "!has(self.sessionDuration) || self.accountType in ['AmazonWebServicesOidcAccount']"
                  message: sessionDuration is only for accountType AmazonWebServicesOidcAccount; remove it
                - rule: "!has(self.audience) || self.accountType in ['AmazonWebServicesOidcAccount', 'AzureOidc', 'GenericOidcAccount', 'GoogleCloudOidcAccount']"
                  message: audience is only for accountType AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount; remove it
                - rule: "!has(self.deploymentSubjectKeys) || self.accountType in ['AmazonWebServicesOidcAccount', 'AzureOidc', 'GenericOidcAccount', 'GoogleCloudOidcAccount']"
                  message: deploymentSubjectKeys is only for accountType AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount; remove it
                - rule: "!has(self.customClaims) || self.accountType in ['AmazonWebServicesOidcAccount', 'AzureOidc', 'GenericOidcAccount', 'GoogleCloudOidcAccount']"
                  message: customClaims is only for accountType AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount; remove it
                - rule: "!has(self.healthCheckSubjectKeys) || self.accountType in ['AmazonWebServicesOidcAccount', 'AzureOidc', 'GoogleCloudOidcAccount']"
                  message: healthCheckSubjectKeys is only for accountType AmazonWebServicesOidcAccount, AzureOidc, GoogleCloudOidcAccount; remove it
                - rule: "!has(self.accountTestSubjectKeys) || self.accountType in ['AmazonWebServicesOidcAccount', 'AzureOidc', 'GoogleCloudOidcAccount']"
                  message: accountTestSubjectKeys is only for accountType AmazonWebServicesOidcAccount, AzureOidc, GoogleCloudOidcAccount; remove it
                - rule: "!has(self.subscriptionId) || self.accountType in ['AzureOidc', 'AzureServicePrincipal', 'AzureSubscription']"
                  message: subscriptionId is only for accountType AzureOidc, AzureServicePrincipal, AzureSubscription; remove it
                - rule: "!has(self.tenantId) || self.accountType in ['AzureOidc', 'AzureServicePrincipal']"
                  message: tenantId is only for accountType AzureOidc, AzureServicePrincipal; remove it
                - rule: "!has(self.clientId) || self.accountType in ['AzureOidc', 'AzureServicePrincipal']"
                  message: clientId is only for accountType AzureOidc, AzureServicePrincipal; remove it
                - rule: "!has(self.azureEnvironment) || self.accountType in ['AzureOidc', 'AzureServicePrincipal', 'AzureSubscription']"
                  message: azureEnvironment is only for accountType AzureOidc, AzureServicePrincipal, AzureSubscription; remove it
                - rule: "!has(self.activeDirectoryEndpointBaseUri) || self.accountType in ['AzureOidc', 'AzureServicePrincipal']"
                  message: activeDirectoryEndpointBaseUri is only for accountType AzureOidc, AzureServicePrincipal; remove it
                - rule: "!has(self.resourceManagementEndpointBaseUri) || self.accountType in ['AzureOidc', 'AzureServicePrincipal']"
                  message: resourceManagementEndpointBaseUri is only for accountType AzureOidc, AzureServicePrincipal; remove it
                - rule: "!has(self.password) || self.accountType in ['AzureServicePrincipal', 'UsernamePassword']"
                  message: password is only for accountType AzureServicePrincipal, UsernamePassword; remove it
                - rule: "!has(self.certificateBytes) || self.accountType in ['AzureSubscription']"
                  message: certificateBytes is only for accountType AzureSubscription; remove it
                - rule: "!has(self.serviceManagementEndpointBaseUri) || self.accountType in ['AzureSubscription']"
                  message: serviceManagementEndpointBaseUri is only for accountType AzureSubscription; remove it
                - rule: "!has(self.serviceManagementEndpointSuffix) || self.accountType in ['AzureSubscription']"
                  message: serviceManagementEndpointSuffix is only for accountType AzureSubscription; remove it
                - rule: "!has(self.jsonKey) || self.accountType in ['GoogleCloudAccount']"
                  message: jsonKey is only for accountType GoogleCloudAccount; remove it
                - rule: "!has(self.username) || self.accountType in ['SshKeyPair', 'UsernamePassword']"
                  message: username is only for accountType SshKeyPair, UsernamePassword; remove it
                - rule: "!has(self.privateKeyFile) || self.accountType in ['SshKeyPair']"
                  message: privateKeyFile is only for accountType SshKeyPair; remove it
                - rule: "!has(self.privateKeyPassphrase) || self.accountType in ['SshKeyPair']"
                  message: privateKeyPassphrase is only for accountType SshKeyPair; remove it
                - rule: "!has(self.token) || self.accountType in ['Token']"
                  message: token is only for accountType Token; remove it
              properties:
                name:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: "Name in Octopus. Default: metadata.name."
                description:
                  type: string
                  maxLength: 1000000
                  description: Description in Octopus. The ownership notice is added as its last line.
                  nullable: true
                slug:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: Slug in Octopus. Made from the name when left out.
                accountType:
                  type: string
                  enum:
                    - AmazonWebServicesAccount
                    - AmazonWebServicesOidcAccount
                    - AzureOidc
                    - AzureServicePrincipal
                    - AzureSubscription
                    - GenericOidcAccount
                    - GoogleCloudAccount
                    - GoogleCloudOidcAccount
                    - SshKeyPair
                    - Token
                    - UsernamePassword
                  description: Its type, which cannot change.
                username:
                  type: string
                  maxLength: 1000000
                  description: The user name. For SshKeyPair, UsernamePassword.
                  nullable: true
                password:
                  type: object
                  description: The password, or the client secret. For AzureServicePrincipal, UsernamePassword.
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
                token:
                  type: object
                  description: The token. For Token.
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
                privateKeyFile:
                  type: object
                  description: The private key file, as it is on disk. For SshKeyPair.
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
                privateKeyPassphrase:
                  type: object
                  description: The passphrase of the private key. For SshKeyPair.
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
                accessKey:
                  type: string
                  maxLength: 1000000
                  description: The AWS access key id. For AmazonWebServicesAccount.
                  nullable: true
                secretKey:
                  type: object
                  description: The AWS secret key. For AmazonWebServicesAccount.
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
                  description: The AWS region. For AmazonWebServicesAccount, AmazonWebServicesOidcAccount.
                  nullable: true
                roleArn:
                  type: string
                  maxLength: 1000000
                  description: The role to assume. For AmazonWebServicesOidcAccount.
                  nullable: true
                sessionDuration:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: The length of a session in seconds. For AmazonWebServicesOidcAccount.
                jsonKey:
                  type: object
                  description: The JSON key file, as it is on disk. For GoogleCloudAccount.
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
                subscriptionId:
                  type: string
                  pattern: ^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$
                  description: The Azure subscription. For AzureOidc, AzureServicePrincipal, AzureSubscription.
                tenantId:
                  type: string
                  pattern: ^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$
                  description: The Azure directory. For AzureOidc, AzureServicePrincipal.
                clientId:
                  type: string
                  pattern: ^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$
                  description: The Azure application. For AzureOidc, AzureServicePrincipal.
                azureEnvironment:
                  type: string
                  maxLength: 1000000
                  description: An Azure cloud other than the global one, such as AzureUSGovernment. For AzureOidc, AzureServicePrincipal, AzureSubscription.
                  nullable: true
                activeDirectoryEndpointBaseUri:
                  type: string
                  maxLength: 1000000
                  description: With azureEnvironment, where to sign in. For AzureOidc, AzureServicePrincipal.
                  nullable: true
                resourceManagementEndpointBaseUri:
                  type: string
                  maxLength: 1000000
                  description: With azureEnvironment, the Resource Manager endpoint. For AzureOidc, AzureServicePrincipal.
                  nullable: true
                serviceManagementEndpointBaseUri:
                  type: string
                  maxLength: 1000000
                  description: With azureEnvironment, the Service Management endpoint. For AzureSubscription.
                  nullable: true
                serviceManagementEndpointSuffix:
                  type: string
                  maxLength: 1000000
                  description: With azureEnvironment, the suffix of storage endpoints. For AzureSubscription.
                  nullable: true
                certificateBytes:
                  type: object
                  description: The management certificate, a PFX file without a password. For AzureSubscription.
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
                audience:
                  type: string
                  maxLength: 1000000
                  description: Audience of the token. For AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount.
                  nullable: true
                deploymentSubjectKeys:
                  maxItems: 1000
                  type: array
                  description: What the subject is made of in deployments and runbooks, such as space, project. For AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                healthCheckSubjectKeys:
                  maxItems: 1000
                  type: array
                  description: What the subject is made of in health checks. For AmazonWebServicesOidcAccount, AzureOidc, GoogleCloudOidcAccount.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                accountTestSubjectKeys:
                  maxItems: 1000
                  type: array
                  description: What the subject is made of when the account is tested. For AmazonWebServicesOidcAccount, AzureOidc, GoogleCloudOidcAccount.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                customClaims:
                  type: object
                  description: Further claims of the token. For AmazonWebServicesOidcAccount, AzureOidc, GenericOidcAccount, GoogleCloudOidcAccount.
                  maxProperties: 500
                  additionalProperties:
                    type: string
                    maxLength: 1000000
                    nullable: true
                  x-kubernetes-map-type: atomic
                environments:
                  maxItems: 1000
                  type: array
                  description: "Only in these environments. Empty: in all."
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                tenantedDeploymentParticipation:
                  type: string
                  enum:
                    - Untenanted
                    - TenantedOrUntenanted
                    - Tenanted
                  description: Whether tenants' deployments may use it.
                tenants:
                  maxItems: 1000
                  type: array
                  description: The tenants that may use it.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                tenantTags:
                  maxItems: 1000
                  type: array
                  description: Tenants with these tags may use it, as "Set/Tag".
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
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
