# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopusprojects.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusProject
    listKind: OctopusProjectList
    plural: octopusprojects
    singular: octopusproject
    shortNames:
      - oproj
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
          description: A project. A field that is left out is left as it is in Octopus.
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusProject.
            metadata:
              type: object
            spec:
              type: object
              description: A project. A field that is left out is left as it is in Octopus.
              x-kubernetes-validations:
                - rule: "(has(self.git) ? 1 : 0) + (has(self.deploymentSettings) ? 1 : 0) <= 1"
                  message: a project with git keeps its deployment settings in deployment_settings.ocl; remove deploymentSettings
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
                projectGroup:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: Its project group. A new project goes into the default group.
                lifecycle:
                  type: string
                  minLength: 1
                  maxLength: 200
                  description: Its lifecycle. A new project gets the default lifecycle.
                disabled:
                  type: boolean
                  description: Stop releases and deployments.
                tenantedDeploymentMode:
                  type: string
                  enum:
                    - Untenanted
                    - TenantedOrUntenanted
                    - Tenanted
                  description: Whether deployments are for tenants.
                discreteChannelRelease:
                  type: boolean
                  description: Treat releases of different channels as independent.
                tags:
                  maxItems: 1000
                  type: array
                  description: Project tags, as "Set/Tag".
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                includedLibraryVariableSets:
                  maxItems: 1000
                  type: array
                  description: Library variable sets that it includes.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                includedScriptModules:
                  maxItems: 1000
                  type: array
                  description: Script modules that it includes.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                templates:
                  maxItems: 500
                  type: array
                  description: Values that each tenant supplies.
                  items:
                    type: object
                    required:
                      - name
                    description: A value that someone else supplies.
                    x-kubernetes-validations:
                      - rule: "(has(self.defaultValue) ? 1 : 0) + (has(self.defaultValueFrom) ? 1 : 0) <= 1"
                        message: set at most one of defaultValue, defaultValueFrom
                      - rule: "!has(self.controlType) || self.controlType != 'Sensitive' || !has(self.defaultValue) || size(self.defaultValue) == 0 || self.defaultValue.startsWith('#{')"
                        message: "a Sensitive default belongs in a Secret; use defaultValueFrom.secretKeyRef, or bind it with #{...}"
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: The variable name.
                      renamedFrom:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Its earlier name, so that it keeps its id through a rename.
                      label:
                        type: string
                        maxLength: 1000000
                        description: Label in the form.
                        nullable: true
                      helpText:
                        type: string
                        maxLength: 1000000
                        description: Help in the form.
                        nullable: true
                      controlType:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: "SingleLineText, MultiLineText, Select, Checkbox, Sensitive, StepName, Certificate, WorkerPool, Package or an account type. Default: Sensitive when the default is, else SingleLineText."
                      displaySettings:
                        type: object
                        description: Other display settings, such as Octopus.SelectOptions.
                        maxProperties: 500
                        additionalProperties:
                          type: string
                          maxLength: 1000000
                          nullable: true
                      defaultValue:
                        type: string
                        maxLength: 1000000
                        description: The default.
                        nullable: true
                      defaultValueFrom:
                        type: object
                        description: Where the default comes from.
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
                          configMapKeyRef:
                            type: object
                            required:
                              - name
                              - key
                            description: A key of a ConfigMap in this namespace.
                            properties:
                              name:
                                type: string
                                maxLength: 253
                                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                description: Name of the ConfigMap.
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
                deploymentSettings:
                  type: object
                  description: Deployment settings. A Config as Code project keeps these in its own repository.
                  properties:
                    versioning:
                      type: object
                      description: How releases are numbered.
                      minProperties: 1
                      maxProperties: 1
                      properties:
                        template:
                          type: string
                          maxLength: 1000000
                          description: A version template.
                          nullable: true
                        donorPackage:
                          type: object
                          required:
                            - step
                          description: Take the version of this package.
                          properties:
                            step:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Name or slug of the step, or of the child step.
                            package:
                              type: string
                              maxLength: 500
                              description: "Name of the package reference. Default: the step's primary package."
                    guidedFailure:
                      type: string
                      enum:
                        - EnvironmentDefault
                        - "Off"
                        - "On"
                      description: Whether a failure pauses for a person to decide.
                    connectivity:
                      type: object
                      description: What to do about deployment targets that are missing or unwell.
                      properties:
                        allowDeploymentsToNoTargets:
                          type: boolean
                          description: Run even when there are no targets.
                        excludeUnhealthyTargets:
                          type: boolean
                          description: Leave out targets that are unhealthy.
                        skipMachineBehavior:
                          type: string
                          enum:
                            - None
                            - SkipUnavailableMachines
                          description: Whether to skip unavailable targets.
                        targetTags:
                          maxItems: 1000
                          type: array
                          description: Skip only targets with these tags.
                          items:
                            type: string
                            minLength: 1
                            maxLength: 500
                    releaseNotesTemplate:
                      type: string
                      maxLength: 1000000
                      description: Template of release notes.
                      nullable: true
                    deploymentChangesTemplate:
                      type: string
                      maxLength: 1000000
                      description: Template of the changes that a deployment brings.
                      nullable: true
                    skipIfAlreadyInstalled:
                      type: boolean
                      description: By default, skip packages that are already installed.
                    forcePackageDownload:
                      type: boolean
                      description: By default, download packages again.
                    failTargetDiscovery:
                      type: boolean
                      description: Fail a step when target discovery fails.
                  x-kubernetes-map-type: atomic
                releaseCreation:
                  type: object
                  required:
                    - enabled
                  description: Create a release when a package is pushed to the built-in feed.
                  properties:
                    enabled:
                      type: boolean
                      description: Whether it is on.
                    channel:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: The channel of those releases.
                    package:
                      type: object
                      required:
                        - step
                      description: The package that starts it.
                      properties:
                        step:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: Name or slug of the step, or of the child step.
                        package:
                          type: string
                          maxLength: 500
                          description: "Name of the package reference. Default: the step's primary package."
                  x-kubernetes-map-type: atomic
                git:
                  type: object
                  required:
                    - url
                    - credential
                  description: Keeps its process, deployment settings, plain variables and runbooks in a repository (Config as Code). Converting an existing project, or changing url or basePath, needs allowDestructive. Leaving this out later does not convert it back.
                  properties:
                    url:
                      type: string
                      maxLength: 2000
                      pattern: ^((https?|ssh):\/\/([^\s/:@]+@)?[^\s/@]+(\/\S*)?|[\w.-]+@[\w.-]+:\S+)$
                      description: The repository.
                    basePath:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: "The folder of its files, which no other project may use. Default: .octopus."
                    defaultBranch:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: "Default: main."
                    protectDefaultBranch:
                      type: boolean
                      description: Let nobody commit to the default branch through Octopus.
                    protectedBranches:
                      maxItems: 1000
                      type: array
                      description: Patterns, with *, of other branches to protect in that way.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    credential:
                      type: object
                      description: How Octopus signs in to the repository.
                      minProperties: 1
                      maxProperties: 1
                      properties:
                        library:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: Name of a Git credential in the library.
                        usernamePassword:
                          type: object
                          required:
                            - username
                            - password
                          description: Credentials that only this project has.
                          properties:
                            username:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: The user name.
                            password:
                              type: object
                              description: The password or access token.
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
                        gitHubConnection:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: Id of a connection to the Octopus app for GitHub.
                        anonymous:
                          type: boolean
                          enum:
                            - true
                          description: Do not sign in.
                    initialCommit:
                      type: object
                      description: The commit that Octopus makes when it converts the project.
                      properties:
                        branch:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: "Default: the default branch, or if that is protected, octopus-vcs-conversion."
                        message:
                          type: string
                          minLength: 1
                          maxLength: 200
                          description: Its message.
                  x-kubernetes-map-type: atomic
                ephemeralEnvironments:
                  type: object
                  description: What it runs for the environments of its channel with ephemeralEnvironments.
                  properties:
                    provisioningRunbook:
                      type: string
                      maxLength: 500
                      description: The runbook that sets one up. Empty for none.
                    deprovisioningRunbook:
                      type: string
                      maxLength: 500
                      description: The runbook that tears one down. Empty for none.
                  x-kubernetes-map-type: atomic
                serviceNow:
                  type: object
                  description: Change control through ServiceNow, in environments that have it too.
                  properties:
                    enabled:
                      type: boolean
                      description: Deployments need an approved change request.
                    connectionId:
                      type: string
                      maxLength: 500
                      description: Id of the connection, from the server's settings for that integration.
                    standardChangeTemplate:
                      type: string
                      maxLength: 500
                      description: Name of a standard change template. Empty for normal changes.
                    automaticStateTransition:
                      type: boolean
                      description: Move the change request on as the deployment goes.
                  x-kubernetes-map-type: atomic
                jiraServiceManagement:
                  type: object
                  description: Change control through Jira Service Management, in environments that have it too.
                  properties:
                    enabled:
                      type: boolean
                      description: Deployments need an approved change request.
                    connectionId:
                      type: string
                      maxLength: 500
                      description: Id of the connection, from the server's settings for that integration.
                    serviceDeskProject:
                      type: string
                      maxLength: 500
                      description: Name of the project that holds the change requests.
                  x-kubernetes-map-type: atomic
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
              default: {}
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
                undeclared:
                  type: array
                  description: Its channels, runbooks, triggers and freezes that no resource manages, such as channels[Beta]. At most 100.
                  items:
                    type: string
              default:
                observedGeneration: -1
