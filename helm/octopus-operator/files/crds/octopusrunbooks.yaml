# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopusrunbooks.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusRunbook
    listKind: OctopusRunbookList
    plural: octopusrunbooks
    singular: octopusrunbook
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
          description: A runbook and its process.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusRunbook.
            metadata:
              type: object
            spec:
              type: object
              required:
                - projectRef
              description: A runbook and its process.
              x-kubernetes-validations:
                - rule: "(has(self.steps) ? 1 : 0) + (has(self.oclFrom) ? 1 : 0) <= 1"
                  message: set at most one of steps, oclFrom
              properties:
                projectRef:
                  type: object
                  required:
                    - name
                  description: The OctopusProject, in this namespace, that this belongs to.
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      description: metadata.name of the OctopusProject.
                  x-kubernetes-map-type: atomic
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
                environmentScope:
                  type: string
                  enum:
                    - All
                    - Specified
                    - FromProjectLifecycles
                  description: "Where it may run. Default with environments: Specified."
                environments:
                  maxItems: 1000
                  type: array
                  description: With environmentScope Specified, where it may run.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                tenantedMode:
                  type: string
                  enum:
                    - Untenanted
                    - TenantedOrUntenanted
                    - Tenanted
                  description: Whether runs are for tenants.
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
                  x-kubernetes-map-type: atomic
                forcePackageDownload:
                  type: boolean
                  description: By default, download packages again.
                failTargetDiscovery:
                  type: boolean
                  description: Fail a step when target discovery fails.
                tags:
                  maxItems: 1000
                  type: array
                  description: Runbook tags, as "Set/Tag".
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                retention:
                  type: object
                  description: How many runs to keep in each environment.
                  properties:
                    strategy:
                      type: string
                      enum:
                        - Default
                        - Count
                        - Forever
                      description: "Default with quantityToKeep: Count."
                    quantityToKeep:
                      type: integer
                      minimum: 0
                      maximum: 2147483647
                      description: How many.
                    unit:
                      type: string
                      enum:
                        - Items
                        - Days
                      description: What quantityToKeep counts.
                  x-kubernetes-map-type: atomic
                steps:
                  maxItems: 500
                  type: array
                  description: The steps, in order. An empty list removes them all.
                  items:
                    type: object
                    required:
                      - name
                    description: A step. One with a single action is written flat; child steps go in actions.
                    x-kubernetes-validations:
                      - rule: "(has(self.script) || has(self.actionType) || has(self.manual) || has(self.email) || has(self.deployRelease) || has(self.healthCheck) || has(self.__package__) || has(self.iis) || has(self.windowsService) || has(self.helm) || has(self.kubernetesYaml) || has(self.kustomize) || has(self.kubectl) || has(self.terraform) || has(self.aws) || has(self.cloudFormation) || has(self.s3Upload) || has(self.azure) || has(self.armTemplate) || has(self.azureWebApp) || has(self.azureAppService) || has(self.googleCloud) ? 1 : 0) + (has(self.stepTemplate) ? 1 : 0) + (has(self.processTemplate) ? 1 : 0) + (has(self.actions) && size(self.actions) > 0 ? 1 : 0) + (has(self.stepGroup) ? 1 : 0) == 1"
                        message: say what it does with exactly one of script or actionType, stepTemplate, processTemplate, actions, stepGroup, or a block such as helm
                      - rule: "(has(self.actionType) ? 1 : 0) + (has(self.manual) ? 1 : 0) + (has(self.email) ? 1 : 0) + (has(self.deployRelease) ? 1 : 0) + (has(self.healthCheck) ? 1 : 0) + (has(self.__package__) ? 1 : 0) + (has(self.iis) ? 1 : 0) + (has(self.windowsService) ? 1 : 0) + (has(self.helm) ? 1 : 0) + (has(self.kubernetesYaml) ? 1 : 0) + (has(self.kustomize) ? 1 : 0) + (has(self.kubectl) ? 1 : 0) + (has(self.terraform) ? 1 : 0) + (has(self.aws) ? 1 : 0) + (has(self.cloudFormation) ? 1 : 0) + (has(self.s3Upload) ? 1 : 0) + (has(self.azure) ? 1 : 0) + (has(self.armTemplate) ? 1 : 0) + (has(self.azureWebApp) ? 1 : 0) + (has(self.azureAppService) ? 1 : 0) + (has(self.googleCloud) ? 1 : 0) <= 1"
                        message: it has two types. Keep actionType or one block such as helm
                      - rule: "!has(self.actions) || !(has(self.actionType) || has(self.script) || has(self.packages) || has(self.gitDependencies) || has(self.properties) || has(self.propertiesFrom) || has(self.stepPackageVersion) || has(self.inputs) || has(self.manual) || has(self.email) || has(self.deployRelease) || has(self.healthCheck) || has(self.__package__) || has(self.iis) || has(self.windowsService) || has(self.helm) || has(self.kubernetesYaml) || has(self.kustomize) || has(self.kubectl) || has(self.terraform) || has(self.aws) || has(self.cloudFormation) || has(self.s3Upload) || has(self.azure) || has(self.armTemplate) || has(self.azureWebApp) || has(self.azureAppService) || has(self.googleCloud) || has(self.timeoutMinutes) || has(self.retries) || has(self.retryDelaySeconds) || has(self.powerShellEdition) || has(self.features) || has(self.stepTemplate) || has(self.processTemplate) || has(self.notes) || has(self.disabled) || has(self.required) || has(self.runOnServer) || has(self.workerPool) || has(self.workerPoolVariable) || has(self.container) || has(self.environments) || has(self.excludedEnvironments) || has(self.channels) || has(self.tenantTags) || has(self.environmentsVariable) || has(self.excludedEnvironmentsVariable) || has(self.channelsVariable) || has(self.tenantTagsVariable))"
                        message: a step with actions takes fields such as environments, packages and properties on each action
                      - rule: "!has(self.stepGroup) || !(has(self.condition) || has(self.conditionExpression) || has(self.packageRequirement) || has(self.targetTags) || has(self.maxParallelism) || has(self.stepProperties) || has(self.actionType) || has(self.script) || has(self.packages) || has(self.gitDependencies) || has(self.properties) || has(self.propertiesFrom) || has(self.stepPackageVersion) || has(self.inputs) || has(self.manual) || has(self.email) || has(self.deployRelease) || has(self.healthCheck) || has(self.__package__) || has(self.iis) || has(self.windowsService) || has(self.helm) || has(self.kubernetesYaml) || has(self.kustomize) || has(self.kubectl) || has(self.terraform) || has(self.aws) || has(self.cloudFormation) || has(self.s3Upload) || has(self.azure) || has(self.armTemplate) || has(self.azureWebApp) || has(self.azureAppService) || has(self.googleCloud) || has(self.timeoutMinutes) || has(self.retries) || has(self.retryDelaySeconds) || has(self.powerShellEdition) || has(self.features) || has(self.stepTemplate) || has(self.processTemplate) || has(self.notes) || has(self.required) || has(self.runOnServer) || has(self.workerPool) || has(self.workerPoolVariable) || has(self.container) || has(self.environments) || has(self.excludedEnvironments) || has(self.channels) || has(self.tenantTags) || has(self.environmentsVariable) || has(self.excludedEnvironmentsVariable) || has(self.channelsVariable) || has(self.tenantTagsVariable) || has(self.actions))"
                        message: a step with stepGroup takes fields such as environments and targetTags through the parameters of the group
                      - rule: "(has(self.before) ? 1 : 0) + (has(self.after) ? 1 : 0) <= 1"
                        message: set at most one of before, after
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Its name, unique in the process.
                      slug:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Its identity through a rename. Made from the name when left out.
                      renamedFrom:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Its earlier name, so that it keeps its id through a rename.
                      condition:
                        type: string
                        enum:
                          - Success
                          - Failure
                          - Always
                          - Variable
                        description: "When it runs. Default: Success."
                      conditionExpression:
                        type: string
                        maxLength: 1000000
                        description: With condition Variable, the expression that decides.
                        nullable: true
                      startTrigger:
                        type: string
                        enum:
                          - StartAfterPrevious
                          - StartWithPrevious
                        description: "Default: StartAfterPrevious."
                      packageRequirement:
                        type: string
                        enum:
                          - LetOctopusDecide
                          - BeforePackageAcquisition
                          - AfterPackageAcquisition
                        description: "Default: LetOctopusDecide."
                      targetTags:
                        maxItems: 1000
                        type: array
                        description: Run on, or on behalf of, targets with these tags.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      maxParallelism:
                        description: "Window of a rolling deployment: a number or an expression."
                        x-kubernetes-int-or-string: true
                      stepProperties:
                        type: object
                        description: Other properties of the step itself.
                        maxProperties: 500
                        additionalProperties:
                          type: string
                          maxLength: 1000000
                          nullable: true
                      actionType:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: "Any Octopus action type, such as Octopus.TentaclePackage. Default with script: Octopus.Script."
                      script:
                        type: object
                        description: "A script: its text, or a file in a package or a Git repository."
                        x-kubernetes-validations:
                          - rule: "has(self.file) ? !has(self.body) || !has(self.bodyFrom) : (has(self.body) ? 1 : 0) + (has(self.bodyFrom) ? 1 : 0) == 1 && has(self.syntax)"
                            message: set exactly one of body, bodyFrom, with syntax; or set file
                        properties:
                          syntax:
                            type: string
                            enum:
                              - PowerShell
                              - Bash
                              - CSharp
                              - FSharp
                              - Python
                            description: The language of body.
                          body:
                            type: string
                            maxLength: 1000000
                            description: Its text.
                            nullable: true
                          bodyFrom:
                            type: object
                            description: Where the text of body comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          file:
                            type: string
                            maxLength: 1000000
                            description: "In place of body: its path in the primary package or Git repository."
                            nullable: true
                          parameters:
                            type: string
                            maxLength: 1000000
                            description: The arguments of that file.
                            nullable: true
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                            description: "Where the script is: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      packages:
                        maxItems: 100
                        type: array
                        description: Packages that it uses.
                        items:
                          type: object
                          required:
                            - packageId
                          description: A package that the action uses.
                          properties:
                            name:
                              type: string
                              maxLength: 500
                              description: Name of the reference. The primary package has none.
                            renamedFrom:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Its earlier name, so that it keeps its id through a rename.
                            packageId:
                              type: string
                              maxLength: 500
                              description: Id of the package in its feed.
                            feed:
                              type: string
                              maxLength: 500
                              description: "Its feed. Default: the built-in feed."
                            acquisitionLocation:
                              type: string
                              maxLength: 500
                              description: "Server (the default), ExecutionTarget, NotAcquired or a #{...} expression."
                            version:
                              type: string
                              maxLength: 500
                              description: A fixed version, instead of one chosen for each release.
                            properties:
                              type: object
                              description: Settings of the reference, such as Extract.
                              maxProperties: 500
                              additionalProperties:
                                type: string
                                maxLength: 1000000
                                nullable: true
                            stepPackageInputsReferenceId:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: The entry of inputs that this package belongs to.
                      gitDependencies:
                        maxItems: 100
                        type: array
                        description: Git repositories that it reads.
                        items:
                          type: object
                          required:
                            - repositoryUri
                            - defaultBranch
                          description: A Git repository that the action reads.
                          properties:
                            name:
                              type: string
                              maxLength: 500
                              description: Name of the dependency. The primary one has none.
                            repositoryUri:
                              type: string
                              maxLength: 1000000
                              description: Address of the repository.
                            defaultBranch:
                              type: string
                              maxLength: 1000000
                              description: The branch that releases use by default.
                            gitCredential:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: The Git credential to use.
                            gitCredentialType:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: "Anonymous, Library or GitHub. Default: what the other fields imply."
                            gitHubConnectionId:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Id of a GitHub App connection.
                            filePathFilters:
                              maxItems: 1000
                              type: array
                              description: Only these paths count.
                              items:
                                type: string
                                minLength: 1
                                maxLength: 500
                            stepPackageInputsReferenceId:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: The entry of inputs that this dependency belongs to.
                      properties:
                        type: object
                        description: Properties that have no field. One that holds JSON may be a list or a map. Those that hold a feed, account, team or project take its name.
                        maxProperties: 500
                        x-kubernetes-preserve-unknown-fields: true
                      propertiesFrom:
                        type: object
                        description: Properties from Secrets and ConfigMaps.
                        maxProperties: 500
                        additionalProperties:
                          type: object
                          description: Where the value comes from.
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
                      stepPackageVersion:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Version of the step package.
                      inputs:
                        type: object
                        description: Inputs of a step package, as its JSON.
                        x-kubernetes-preserve-unknown-fields: true
                      manual:
                        type: object
                        description: Wait until a person approves.
                        properties:
                          instructions:
                            type: string
                            maxLength: 1000000
                            description: What to tell them, in Markdown.
                            nullable: true
                          instructionsFrom:
                            type: object
                            description: Where the text of instructions comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          teams:
                            maxItems: 1000
                            type: array
                            description: "The teams that may approve. Default: whoever may deploy."
                            items:
                              type: string
                              pattern: ^[^,]+$
                          blockDeployments:
                            type: boolean
                            description: "Hold other deployments meanwhile. Default: false."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      email:
                        type: object
                        description: Send an email.
                        properties:
                          to:
                            maxItems: 1000
                            type: array
                            description: Addresses to send it to.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          toTeams:
                            maxItems: 1000
                            type: array
                            description: Teams to send it to.
                            items:
                              type: string
                              pattern: ^[^,]+$
                          cc:
                            maxItems: 1000
                            type: array
                            description: Addresses to copy it to.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ccTeams:
                            maxItems: 1000
                            type: array
                            description: Teams to copy it to.
                            items:
                              type: string
                              pattern: ^[^,]+$
                          bcc:
                            maxItems: 1000
                            type: array
                            description: Addresses to copy it to, unseen.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          bccTeams:
                            maxItems: 1000
                            type: array
                            description: Teams to copy it to, unseen.
                            items:
                              type: string
                              pattern: ^[^,]+$
                          subject:
                            type: string
                            maxLength: 1000000
                            description: Its subject.
                            nullable: true
                          body:
                            type: string
                            maxLength: 1000000
                            description: Its text.
                            nullable: true
                          bodyFrom:
                            type: object
                            description: Where the text of body comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          html:
                            type: boolean
                            description: The body is HTML.
                          priority:
                            type: string
                            enum:
                              - Low
                              - Normal
                              - High
                            description: Its priority.
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      deployRelease:
                        type: object
                        description: Deploy a release of another project.
                        properties:
                          project:
                            type: string
                            maxLength: 1000000
                            description: The name of that project.
                            nullable: true
                          when:
                            type: string
                            enum:
                              - Always
                              - IfNotCurrentVersion
                              - IfNewer
                            description: "When to deploy it. Default: Always."
                          variables:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A map of variables to pass to that deployment.
                            nullable: true
                          wait:
                            type: boolean
                            description: Wait until that deployment ends.
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      healthCheck:
                        type: object
                        description: Check the health of targets.
                        properties:
                          type:
                            type: string
                            enum:
                              - FullHealthCheck
                              - ConnectionTest
                            description: "How much to check. Default: FullHealthCheck."
                          onError:
                            type: string
                            enum:
                              - TreatExceptionsAsErrors
                              - TreatExceptionsAsWarnings
                            description: "Fail the deployment, or skip the target. Default: TreatExceptionsAsErrors."
                          newTargets:
                            type: string
                            enum:
                              - DoNotAlterMachines
                              - IncludeCheckedMachines
                            description: "Whether targets that are new since the deployment began join it. Default: DoNotAlterMachines."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      package:
                        type: object
                        description: Deploy the primary package to targets.
                        properties:
                          directory:
                            type: string
                            maxLength: 1000000
                            description: Copy the package here.
                            nullable: true
                          purge:
                            type: boolean
                            description: Empty that directory first.
                          purgeExclusions:
                            maxItems: 1000
                            type: array
                            description: Paths to spare when emptying it.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          runTransforms:
                            type: boolean
                            description: Run the .NET transforms for Release and for the environment.
                          transforms:
                            maxItems: 1000
                            type: array
                            description: More of them, as "from => to".
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ignoreTransformErrors:
                            type: boolean
                            description: Go on when a transform fails.
                          logTransforms:
                            type: boolean
                            description: Log how transforms are found.
                          replaceAppSettings:
                            type: boolean
                            description: Replace appSettings and connectionStrings in .config files by variables.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substitutionEncoding:
                            type: string
                            maxLength: 1000000
                            description: Their encoding, when it cannot be told.
                            nullable: true
                          preDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          preDeployBash:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployBash:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployBash:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      iis:
                        type: object
                        description: Deploy the primary package to IIS, as a web site, a web application or a virtual directory.
                        properties:
                          type:
                            type: string
                            enum:
                              - webSite
                              - webApplication
                              - virtualDirectory
                            description: "What to make. Default: webSite."
                          site:
                            type: string
                            maxLength: 1000000
                            description: The name of the web site.
                            nullable: true
                          updateSite:
                            type: boolean
                            description: "Make or change it. Default: by type."
                          startSite:
                            type: boolean
                            description: "Start it afterwards. Default: true."
                          webRoot:
                            type: string
                            maxLength: 1000000
                            description: The folder of the package to serve.
                            nullable: true
                          webRootType:
                            type: string
                            enum:
                              - packageRoot
                              - relativeToPackageRoot
                            description: "Default: relativeToPackageRoot with webRoot."
                          bindings:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of {protocol, port, host, enabled, certificateVariable, requireSni}.
                            nullable: true
                          existingBindings:
                            type: string
                            enum:
                              - Replace
                              - Merge
                            description: What becomes of those it has.
                          anonymousAuthentication:
                            type: boolean
                            description: "Let anyone in. Default: false."
                          basicAuthentication:
                            type: boolean
                            description: "Ask for a password. Default: false."
                          windowsAuthentication:
                            type: boolean
                            description: "Use Windows accounts. Default: true."
                          pool:
                            type: string
                            maxLength: 1000000
                            description: The name of the site's application pool.
                            nullable: true
                          poolFramework:
                            type: string
                            maxLength: 1000000
                            description: "v4.0, v2.0 or No Managed Code. Default: v4.0."
                            nullable: true
                          poolIdentity:
                            type: string
                            enum:
                              - ApplicationPoolIdentity
                              - LocalService
                              - LocalSystem
                              - NetworkService
                              - SpecificUser
                            description: "Whom it runs as. Default: ApplicationPoolIdentity."
                          poolUsername:
                            type: string
                            maxLength: 1000000
                            description: With SpecificUser, that user.
                            nullable: true
                          poolPassword:
                            type: string
                            maxLength: 1000000
                            description: "That user's password, as #{...} of a sensitive variable."
                            nullable: true
                          startPool:
                            type: boolean
                            description: "Start the pool afterwards. Default: true."
                          applicationSite:
                            type: string
                            maxLength: 1000000
                            description: The site that holds the web application.
                            nullable: true
                          applicationPath:
                            type: string
                            maxLength: 1000000
                            description: Its path in that site.
                            nullable: true
                          applicationRoot:
                            type: string
                            maxLength: 1000000
                            description: The folder of the package that it serves.
                            nullable: true
                          applicationRootType:
                            type: string
                            enum:
                              - packageRoot
                              - relativeToPackageRoot
                            description: Whether it serves the whole package.
                          updateApplication:
                            type: boolean
                            description: "Make or change it. Default: by type."
                          applicationPool:
                            type: string
                            maxLength: 1000000
                            description: The name of its pool.
                            nullable: true
                          applicationPoolFramework:
                            type: string
                            maxLength: 1000000
                            description: "As poolFramework. Default: v4.0."
                            nullable: true
                          applicationPoolIdentity:
                            type: string
                            enum:
                              - ApplicationPoolIdentity
                              - LocalService
                              - LocalSystem
                              - NetworkService
                              - SpecificUser
                            description: "Whom it runs as. Default: ApplicationPoolIdentity."
                          applicationPoolUsername:
                            type: string
                            maxLength: 1000000
                            description: With SpecificUser, that user.
                            nullable: true
                          applicationPoolPassword:
                            type: string
                            maxLength: 1000000
                            description: "That user's password, as #{...} of a sensitive variable."
                            nullable: true
                          virtualDirectorySite:
                            type: string
                            maxLength: 1000000
                            description: The site that holds the virtual directory.
                            nullable: true
                          virtualDirectoryPath:
                            type: string
                            maxLength: 1000000
                            description: Its path in that site.
                            nullable: true
                          virtualDirectoryRoot:
                            type: string
                            maxLength: 1000000
                            description: The folder of the package that it serves.
                            nullable: true
                          updateVirtualDirectory:
                            type: boolean
                            description: "Make or change it. Default: by type."
                          directory:
                            type: string
                            maxLength: 1000000
                            description: Copy the package here.
                            nullable: true
                          purge:
                            type: boolean
                            description: Empty that directory first.
                          purgeExclusions:
                            maxItems: 1000
                            type: array
                            description: Paths to spare when emptying it.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          runTransforms:
                            type: boolean
                            description: Run the .NET transforms for Release and for the environment.
                          transforms:
                            maxItems: 1000
                            type: array
                            description: More of them, as "from => to".
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ignoreTransformErrors:
                            type: boolean
                            description: Go on when a transform fails.
                          logTransforms:
                            type: boolean
                            description: Log how transforms are found.
                          replaceAppSettings:
                            type: boolean
                            description: Replace appSettings and connectionStrings in .config files by variables.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substitutionEncoding:
                            type: string
                            maxLength: 1000000
                            description: Their encoding, when it cannot be told.
                            nullable: true
                          preDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      windowsService:
                        type: object
                        description: Deploy the primary package as a Windows service.
                        properties:
                          serviceName:
                            type: string
                            maxLength: 1000000
                            description: The name of the service.
                            nullable: true
                          displayName:
                            type: string
                            maxLength: 1000000
                            description: The name that people see.
                            nullable: true
                          description:
                            type: string
                            maxLength: 1000000
                            description: Its description.
                            nullable: true
                          executable:
                            type: string
                            maxLength: 1000000
                            description: Its program, in the package.
                            nullable: true
                          arguments:
                            type: string
                            maxLength: 1000000
                            description: The arguments of that program.
                            nullable: true
                          account:
                            type: string
                            maxLength: 1000000
                            description: "LocalSystem, NT Authority\\NetworkService or NT Authority\\LocalService. Default: _CUSTOM with username, else LocalSystem."
                            nullable: true
                          username:
                            type: string
                            maxLength: 1000000
                            description: The user that it runs as.
                            nullable: true
                          password:
                            type: string
                            maxLength: 1000000
                            description: "That user's password, as #{...} of a sensitive variable."
                            nullable: true
                          startMode:
                            type: string
                            enum:
                              - auto
                              - delayed-auto
                              - demand
                              - disabled
                              - unchanged
                            description: "When Windows starts it. Default: auto."
                          state:
                            type: string
                            enum:
                              - Default
                              - Started
                              - Stopped
                              - Unchanged
                            description: "Its state afterwards. Default: Default."
                          dependencies:
                            type: string
                            maxLength: 1000000
                            description: Services that it needs, with / between them.
                            nullable: true
                          updateService:
                            type: boolean
                            description: "Make or change the service. Default: true."
                          directory:
                            type: string
                            maxLength: 1000000
                            description: Copy the package here.
                            nullable: true
                          purge:
                            type: boolean
                            description: Empty that directory first.
                          purgeExclusions:
                            maxItems: 1000
                            type: array
                            description: Paths to spare when emptying it.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          runTransforms:
                            type: boolean
                            description: Run the .NET transforms for Release and for the environment.
                          transforms:
                            maxItems: 1000
                            type: array
                            description: More of them, as "from => to".
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ignoreTransformErrors:
                            type: boolean
                            description: Go on when a transform fails.
                          logTransforms:
                            type: boolean
                            description: Log how transforms are found.
                          replaceAppSettings:
                            type: boolean
                            description: Replace appSettings and connectionStrings in .config files by variables.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substitutionEncoding:
                            type: string
                            maxLength: 1000000
                            description: Their encoding, when it cannot be told.
                            nullable: true
                          preDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      helm:
                        type: object
                        description: Install or upgrade a Helm chart, which is the primary package or is in a Git repository.
                        properties:
                          releaseName:
                            type: string
                            maxLength: 1000000
                            description: The name of the Helm release.
                            nullable: true
                          namespace:
                            type: string
                            maxLength: 1000000
                            description: "Its namespace. Default: the target's."
                            nullable: true
                          chartDirectory:
                            type: string
                            maxLength: 1000000
                            description: The folder of the chart in the package or repository.
                            nullable: true
                          values:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: The chart's values, as a map or as YAML text.
                            nullable: true
                          valuesFrom:
                            type: object
                            description: Where the text of values comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          valuesSources:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: "In place of values, a list: {Type: InlineYaml or KeyValues, Value}, {Type: Chart, ValuesFilePaths} and others."
                            nullable: true
                          resetValues:
                            type: boolean
                            description: "Forget the values of the last release. Default: true."
                          wait:
                            type: boolean
                            description: Wait until the objects are ready.
                          waitForJobs:
                            type: boolean
                            description: Wait for Jobs to finish too.
                          timeout:
                            type: string
                            maxLength: 1000000
                            description: Helm's time-out, such as 300s.
                            nullable: true
                          arguments:
                            type: string
                            maxLength: 1000000
                            description: More arguments for helm upgrade.
                            nullable: true
                          executable:
                            type: string
                            maxLength: 1000000
                            description: The path of helm.
                            nullable: true
                          clientVersion:
                            type: string
                            enum:
                              - V2
                              - V3
                            description: On older steps, the version of Helm.
                          yamlValues:
                            type: string
                            maxLength: 1000000
                            description: On older steps, values as YAML text.
                            nullable: true
                          yamlValuesFrom:
                            type: object
                            description: Where the text of yamlValues comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          keyValues:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: On older steps, a map of single values.
                            nullable: true
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                            description: "Where the chart is: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      kubernetesYaml:
                        type: object
                        description: Apply Kubernetes manifests.
                        properties:
                          manifest:
                            type: string
                            maxLength: 1000000
                            description: The manifests, as text.
                            nullable: true
                          manifestFrom:
                            type: object
                            description: Where the text of manifest comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          files:
                            maxItems: 1000
                            type: array
                            description: "In place of manifest: paths or globs in the primary package or Git repository."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          namespace:
                            type: string
                            maxLength: 1000000
                            description: "The namespace. Default: the target's."
                            nullable: true
                          wait:
                            type: boolean
                            description: Wait until the objects are ready.
                          waitForJobs:
                            type: boolean
                            description: Wait for Jobs to finish too.
                          timeoutSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long to wait.
                          serverSideApply:
                            type: boolean
                            description: Use server-side apply.
                          forceConflicts:
                            type: boolean
                            description: Take over fields that others manage.
                          rolloutWait:
                            type: string
                            enum:
                              - Wait
                              - NoWait
                            description: On older steps, as wait.
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                            description: "Where the manifests are: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          gitPaths:
                            maxItems: 1000
                            type: array
                            description: On older steps, the paths of the repository that count.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      kustomize:
                        type: object
                        description: Apply a Kustomize overlay from a Git repository.
                        properties:
                          overlay:
                            type: string
                            maxLength: 1000000
                            description: The folder of kustomization.yaml.
                            nullable: true
                          loadAnyFile:
                            type: boolean
                            description: Let it load files from outside that folder.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          wait:
                            type: boolean
                            description: Wait until the objects are ready.
                          waitForJobs:
                            type: boolean
                            description: Wait for Jobs to finish too.
                          timeoutSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long to wait.
                          serverSideApply:
                            type: boolean
                            description: Use server-side apply.
                          forceConflicts:
                            type: boolean
                            description: Take over fields that others manage.
                          source:
                            type: string
                            enum:
                              - GitRepository
                            description: "Where the overlay is. Default: GitRepository."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      kubectl:
                        type: object
                        description: Run the script with kubectl signed in to the target.
                        properties:
                          namespace:
                            type: string
                            maxLength: 1000000
                            description: "The namespace. Default: the target's."
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      terraform:
                        type: object
                        required:
                          - operation
                        description: Plan, apply or destroy a Terraform template.
                        properties:
                          operation:
                            type: string
                            enum:
                              - Plan
                              - Apply
                              - PlanDestroy
                              - Destroy
                            description: What to do.
                          template:
                            type: string
                            maxLength: 1000000
                            description: The template, as text.
                            nullable: true
                          templateFrom:
                            type: object
                            description: Where the text of template comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          variables:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A map of values for that template's variables.
                            nullable: true
                          directory:
                            type: string
                            maxLength: 1000000
                            description: "In place of template: its folder in the package or repository."
                            nullable: true
                          varFiles:
                            maxItems: 1000
                            type: array
                            description: Files to pass as -var-file.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          workspace:
                            type: string
                            maxLength: 1000000
                            description: The workspace.
                            nullable: true
                          initArguments:
                            type: string
                            maxLength: 1000000
                            description: More arguments for terraform init.
                            nullable: true
                          arguments:
                            type: string
                            maxLength: 1000000
                            description: More arguments for the operation.
                            nullable: true
                          environmentVariables:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A map of environment variables.
                            nullable: true
                          substitute:
                            type: boolean
                            description: "Fill in #{...} in its files. Default: true."
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: More files in which to do so.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          downloadPlugins:
                            type: boolean
                            description: "Let Terraform download plugins. Default: true."
                          pluginsDirectory:
                            type: string
                            maxLength: 1000000
                            description: A folder of plugins on the worker.
                            nullable: true
                          executable:
                            type: string
                            maxLength: 1000000
                            description: The path of terraform.
                            nullable: true
                          jsonPlan:
                            type: boolean
                            description: "Give the plan as JSON. Default: false."
                          attachLog:
                            type: boolean
                            description: Keep Terraform's log as an artifact.
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                            description: "Where the template is: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          awsAccountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the AWS account.
                            nullable: true
                          awsRegion:
                            type: string
                            maxLength: 1000000
                            description: The region, such as us-east-1.
                            nullable: true
                          awsUseInstanceRole:
                            type: boolean
                            description: "Use the worker's own role, not an account. Default: false."
                          awsAssumeRole:
                            type: boolean
                            description: "Assume another AWS role. Default: true with awsRoleArn."
                          awsRoleArn:
                            type: string
                            maxLength: 1000000
                            description: The role to assume.
                            nullable: true
                          awsRoleSession:
                            type: string
                            maxLength: 1000000
                            description: The name of that role's session.
                            nullable: true
                          awsRoleSessionSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long the session lasts.
                          awsRoleExternalId:
                            type: string
                            maxLength: 1000000
                            description: The external id that the role asks for.
                            nullable: true
                          useAws:
                            type: string
                            enum:
                              - None
                              - AWS
                            description: "Sign in to AWS. Default: AWS with its account or role."
                          azureAccountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the Azure account.
                            nullable: true
                          useAzure:
                            type: boolean
                            description: "Sign in to Azure. Default: true with its account."
                          googleAccountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the Google Cloud account.
                            nullable: true
                          googleUseVmServiceAccount:
                            type: boolean
                            description: "Use the worker's service account. Default: true without an account."
                          googleImpersonate:
                            type: boolean
                            description: "Act as other service accounts. Default: false."
                          googleServiceAccounts:
                            type: string
                            maxLength: 1000000
                            description: Their addresses.
                            nullable: true
                          googleProject:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud project.
                            nullable: true
                          googleRegion:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud region.
                            nullable: true
                          googleZone:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud zone.
                            nullable: true
                          useGoogle:
                            type: boolean
                            description: "Sign in to Google Cloud. Default: true with its account."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      aws:
                        type: object
                        description: Run the script signed in to AWS.
                        properties:
                          accountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the AWS account.
                            nullable: true
                          useInstanceRole:
                            type: boolean
                            description: "Use the worker's own role, not an account. Default: false."
                          region:
                            type: string
                            maxLength: 1000000
                            description: The region, such as us-east-1.
                            nullable: true
                          assumeRole:
                            type: boolean
                            description: "Assume another role. Default: true with roleArn."
                          roleArn:
                            type: string
                            maxLength: 1000000
                            description: The role to assume.
                            nullable: true
                          roleSession:
                            type: string
                            maxLength: 1000000
                            description: The name of that role's session.
                            nullable: true
                          roleSessionSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long the session lasts.
                          roleExternalId:
                            type: string
                            maxLength: 1000000
                            description: The external id that the role asks for.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      cloudFormation:
                        type: object
                        description: Create or update a CloudFormation stack.
                        properties:
                          stack:
                            type: string
                            maxLength: 1000000
                            description: The name of the stack.
                            nullable: true
                          accountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the AWS account.
                            nullable: true
                          useInstanceRole:
                            type: boolean
                            description: "Use the worker's own role, not an account. Default: false."
                          region:
                            type: string
                            maxLength: 1000000
                            description: The region, such as us-east-1.
                            nullable: true
                          assumeRole:
                            type: boolean
                            description: "Assume another role. Default: true with roleArn."
                          roleArn:
                            type: string
                            maxLength: 1000000
                            description: The role to assume.
                            nullable: true
                          roleSession:
                            type: string
                            maxLength: 1000000
                            description: The name of that role's session.
                            nullable: true
                          roleSessionSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long the session lasts.
                          roleExternalId:
                            type: string
                            maxLength: 1000000
                            description: The external id that the role asks for.
                            nullable: true
                          template:
                            type: string
                            maxLength: 1000000
                            description: The template, or its path in the primary package or Git repository.
                            nullable: true
                          templateFrom:
                            type: object
                            description: Where the text of template comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          templateUrl:
                            type: string
                            maxLength: 1000000
                            description: "In place of template: its address in S3."
                            nullable: true
                          parameters:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of {ParameterKey, ParameterValue}, or a path.
                            nullable: true
                          rawParameters:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: "The portal's copy. Default: parameters."
                            nullable: true
                          parametersUrl:
                            type: string
                            maxLength: 1000000
                            description: With templateUrl, the address of the parameters.
                            nullable: true
                          capabilities:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list, such as [CAPABILITY_IAM].
                            nullable: true
                          tags:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of {key, value}.
                            nullable: true
                          stackRoleArn:
                            type: string
                            maxLength: 1000000
                            description: The role that CloudFormation acts as.
                            nullable: true
                          wait:
                            type: boolean
                            description: "Wait until the stack is ready. Default: true."
                          disableRollback:
                            type: boolean
                            description: Keep a stack that failed to be created.
                          changeSet:
                            type: string
                            maxLength: 1000000
                            description: The name of a change set to make.
                            nullable: true
                          generateChangeSetName:
                            type: boolean
                            description: Make a change set with a new name.
                          deferChangeSet:
                            type: boolean
                            description: Do not run the change set.
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                              - S3URL
                            description: "Where the template is: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      s3Upload:
                        type: object
                        description: Upload the primary package, or files of it, to S3.
                        properties:
                          bucket:
                            type: string
                            maxLength: 1000000
                            description: The name of the bucket.
                            nullable: true
                          accountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the AWS account.
                            nullable: true
                          useInstanceRole:
                            type: boolean
                            description: "Use the worker's own role, not an account. Default: false."
                          region:
                            type: string
                            maxLength: 1000000
                            description: The region, such as us-east-1.
                            nullable: true
                          assumeRole:
                            type: boolean
                            description: "Assume another role. Default: true with roleArn."
                          roleArn:
                            type: string
                            maxLength: 1000000
                            description: The role to assume.
                            nullable: true
                          roleSession:
                            type: string
                            maxLength: 1000000
                            description: The name of that role's session.
                            nullable: true
                          roleSessionSeconds:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: How long the session lasts.
                          roleExternalId:
                            type: string
                            maxLength: 1000000
                            description: The external id that the role asks for.
                            nullable: true
                          packageOptions:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: "For the whole package: {bucketKeyBehaviour, bucketKey, bucketKeyPrefix, storageClass, cannedAcl, tags, metadata}."
                            nullable: true
                          files:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of the files to upload, each with such options.
                            nullable: true
                          mode:
                            type: string
                            enum:
                              - EntirePackage
                              - FileSelections
                            description: "Default: FileSelections with files."
                          outputVariables:
                            type: string
                            maxLength: 1000000
                            description: Which files get output variables, such as AllFiles.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      azure:
                        type: object
                        description: Run the script signed in to Azure.
                        properties:
                          account:
                            type: string
                            maxLength: 1000000
                            description: "The name of the Azure account, or #{...} of a variable."
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      armTemplate:
                        type: object
                        description: Deploy an Azure Resource Manager template.
                        properties:
                          account:
                            type: string
                            maxLength: 1000000
                            description: "The name of the Azure account, or #{...} of a variable."
                            nullable: true
                          resourceGroup:
                            type: string
                            maxLength: 1000000
                            description: The resource group.
                            nullable: true
                          mode:
                            type: string
                            enum:
                              - Incremental
                              - Complete
                            description: "Complete deletes what the template lacks. Default: Incremental."
                          template:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: The template, or its path in the primary package or Git repository.
                            nullable: true
                          templateFrom:
                            type: object
                            description: Where the text of template comes from.
                            minProperties: 1
                            maxProperties: 1
                            properties:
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
                          parameters:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A map of names to {value}, or a path.
                            nullable: true
                          source:
                            type: string
                            enum:
                              - Inline
                              - Package
                              - GitRepository
                            description: "Where the template is: the step, its packages or its gitDependencies. Default: what the step gives."
                          gitSource:
                            type: string
                            enum:
                              - External
                              - Project
                            description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      azureWebApp:
                        type: object
                        description: Deploy the primary package to an Azure Web App target, with Web Deploy.
                        properties:
                          slot:
                            type: string
                            maxLength: 1000000
                            description: The deployment slot.
                            nullable: true
                          path:
                            type: string
                            maxLength: 1000000
                            description: The folder below the root of the site.
                            nullable: true
                          removeOtherFiles:
                            type: boolean
                            description: Delete files that the package lacks.
                          preserveAppData:
                            type: boolean
                            description: Spare App_Data.
                          appOffline:
                            type: boolean
                            description: Take the app offline meanwhile.
                          useChecksum:
                            type: boolean
                            description: "Compare files by content, not by time. Default: false."
                          legacyMode:
                            type: boolean
                            description: "On older steps: the step names the app, and no target does."
                          account:
                            type: string
                            maxLength: 1000000
                            description: "The name of the Azure account, or #{...} of a variable."
                            nullable: true
                          app:
                            type: string
                            maxLength: 1000000
                            description: With legacyMode, the name of the app.
                            nullable: true
                          resourceGroup:
                            type: string
                            maxLength: 1000000
                            description: With legacyMode, its resource group.
                            nullable: true
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          runTransforms:
                            type: boolean
                            description: Run the .NET transforms for Release and for the environment.
                          transforms:
                            maxItems: 1000
                            type: array
                            description: More of them, as "from => to".
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ignoreTransformErrors:
                            type: boolean
                            description: Go on when a transform fails.
                          logTransforms:
                            type: boolean
                            description: Log how transforms are found.
                          replaceAppSettings:
                            type: boolean
                            description: Replace appSettings and connectionStrings in .config files by variables.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substitutionEncoding:
                            type: string
                            maxLength: 1000000
                            description: Their encoding, when it cannot be told.
                            nullable: true
                          preDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      azureAppService:
                        type: object
                        description: Deploy the primary package or image to an Azure App Service target.
                        properties:
                          type:
                            type: string
                            enum:
                              - Package
                              - Container
                            description: "What to deploy. Default: Package."
                          slot:
                            type: string
                            maxLength: 1000000
                            description: The deployment slot.
                            nullable: true
                          appSettings:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of {name, value, slotSetting}.
                            nullable: true
                          connectionStrings:
                            maxLength: 1000000
                            x-kubernetes-preserve-unknown-fields: true
                            description: A list of {name, value, type, slotSetting}.
                            nullable: true
                          structuredVariables:
                            maxItems: 1000
                            type: array
                            description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          runTransforms:
                            type: boolean
                            description: Run the .NET transforms for Release and for the environment.
                          transforms:
                            maxItems: 1000
                            type: array
                            description: More of them, as "from => to".
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          ignoreTransformErrors:
                            type: boolean
                            description: Go on when a transform fails.
                          logTransforms:
                            type: boolean
                            description: Log how transforms are found.
                          replaceAppSettings:
                            type: boolean
                            description: Replace appSettings and connectionStrings in .config files by variables.
                          substituteInFiles:
                            maxItems: 1000
                            type: array
                            description: "Files in which to fill in #{...}."
                            items:
                              type: string
                              minLength: 1
                              maxLength: 1000000
                          substitutionEncoding:
                            type: string
                            maxLength: 1000000
                            description: Their encoding, when it cannot be told.
                            nullable: true
                          preDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run before the deployment.
                            nullable: true
                          deployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run during it.
                            nullable: true
                          postDeployPowerShell:
                            type: string
                            maxLength: 1000000
                            description: A script to run after it.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      googleCloud:
                        type: object
                        description: Run the script signed in to Google Cloud.
                        properties:
                          accountVariable:
                            type: string
                            maxLength: 1000000
                            description: The name of a variable that holds the Google Cloud account.
                            nullable: true
                          useVmServiceAccount:
                            type: boolean
                            description: "Use the worker's service account. Default: true without an account."
                          impersonate:
                            type: boolean
                            description: "Act as other service accounts. Default: false."
                          serviceAccounts:
                            type: string
                            maxLength: 1000000
                            description: Their addresses.
                            nullable: true
                          project:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud project.
                            nullable: true
                          region:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud region.
                            nullable: true
                          zone:
                            type: string
                            maxLength: 1000000
                            description: The default Google Cloud zone.
                            nullable: true
                          unset:
                            maxItems: 1000
                            type: array
                            description: Fields to leave without a value, and without their default. For steps from older servers.
                            items:
                              type: string
                      timeoutMinutes:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: Cancel it after so many minutes.
                      retries:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: Try again so many times when it fails.
                      retryDelaySeconds:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: The least wait before trying again.
                      powerShellEdition:
                        type: string
                        enum:
                          - Desktop
                          - Core
                        description: Which PowerShell runs scripts on Windows.
                      features:
                        maxItems: 1000
                        type: array
                        description: "All the features that are on, such as SubstituteInFiles. Default: those that its fields need."
                        items:
                          type: string
                          pattern: ^[\w.]*$
                      stepTemplate:
                        type: object
                        required:
                          - name
                        description: Build the action from a step template.
                        properties:
                          name:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Name of the step template.
                          version:
                            type: integer
                            minimum: 0
                            maximum: 2147483647
                            description: "Stay on this version. Default: follow the latest."
                          parameters:
                            type: object
                            description: Values of its parameters.
                            maxProperties: 500
                            additionalProperties:
                              type: string
                              maxLength: 1000000
                              nullable: true
                          parametersFrom:
                            type: object
                            description: Values from Secrets and ConfigMaps.
                            maxProperties: 500
                            additionalProperties:
                              type: object
                              description: Where the value comes from.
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
                      processTemplate:
                        type: object
                        required:
                          - slug
                          - versionMask
                        description: Use a Platform Hub process template.
                        properties:
                          slug:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Slug of the process template.
                          versionMask:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: The versions to accept, such as 1.X.
                          parameters:
                            type: object
                            description: Values of its parameters.
                            maxProperties: 500
                            additionalProperties:
                              type: string
                              maxLength: 1000000
                              nullable: true
                          parametersFrom:
                            type: object
                            description: Values from Secrets and ConfigMaps.
                            maxProperties: 500
                            additionalProperties:
                              type: object
                              description: Where the value comes from.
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
                          packageParameters:
                            maxItems: 100
                            type: array
                            description: Values of its package parameters.
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - name
                            items:
                              type: object
                              required:
                                - name
                                - packageId
                              description: A package given to the template.
                              properties:
                                name:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: Name of the parameter.
                                packageId:
                                  type: string
                                  maxLength: 500
                                  description: Id of the package in its feed.
                                feed:
                                  type: string
                                  maxLength: 500
                                  description: "Its feed. Default: the built-in feed."
                      notes:
                        type: string
                        maxLength: 1000000
                        description: Notes shown with the step.
                        nullable: true
                      disabled:
                        type: boolean
                        description: Skip it.
                      required:
                        type: boolean
                        description: It cannot be skipped.
                      runOnServer:
                        type: boolean
                        description: "Run on a worker, not on the targets. Default: true when the step has no targetTags, or names a worker pool or a container."
                      workerPool:
                        type: string
                        maxLength: 500
                        description: The worker pool to run on.
                      workerPoolVariable:
                        type: string
                        maxLength: 1000000
                        description: A variable that names the worker pool.
                        nullable: true
                      container:
                        type: object
                        description: Run inside a container on the worker.
                        properties:
                          image:
                            type: string
                            maxLength: 1000000
                            description: The image.
                            nullable: true
                          feed:
                            type: string
                            maxLength: 500
                            description: The container registry feed.
                          dockerfile:
                            type: string
                            maxLength: 1000000
                            description: An inline Dockerfile to build.
                            nullable: true
                          gitUrl:
                            type: string
                            maxLength: 1000000
                            description: A Git URL to build from.
                            nullable: true
                      environments:
                        maxItems: 1000
                        type: array
                        description: Run only in these environments.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      excludedEnvironments:
                        maxItems: 1000
                        type: array
                        description: Do not run in these environments.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      channels:
                        maxItems: 1000
                        type: array
                        description: Run only for these channels.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      tenantTags:
                        maxItems: 1000
                        type: array
                        description: Run only for tenants with these tags, as "Set/Tag".
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                      environmentsVariable:
                        type: string
                        maxLength: 1000000
                        description: "A #{...} expression that gives the environments."
                        nullable: true
                      excludedEnvironmentsVariable:
                        type: string
                        maxLength: 1000000
                        description: "A #{...} expression that gives the excluded environments."
                        nullable: true
                      channelsVariable:
                        type: string
                        maxLength: 1000000
                        description: "A #{...} expression that gives the channels."
                        nullable: true
                      tenantTagsVariable:
                        type: string
                        maxLength: 1000000
                        description: "A #{...} expression that gives the tenant tags."
                        nullable: true
                      actions:
                        maxItems: 100
                        type: array
                        description: Child steps, in order.
                        x-kubernetes-list-type: map
                        x-kubernetes-list-map-keys:
                          - name
                        items:
                          type: object
                          required:
                            - name
                          description: A child step.
                          x-kubernetes-validations:
                            - rule: "(has(self.script) || has(self.actionType) || has(self.manual) || has(self.email) || has(self.deployRelease) || has(self.healthCheck) || has(self.__package__) || has(self.iis) || has(self.windowsService) || has(self.helm) || has(self.kubernetesYaml) || has(self.kustomize) || has(self.kubectl) || has(self.terraform) || has(self.aws) || has(self.cloudFormation) || has(self.s3Upload) || has(self.azure) || has(self.armTemplate) || has(self.azureWebApp) || has(self.azureAppService) || has(self.googleCloud) ? 1 : 0) + (has(self.stepTemplate) ? 1 : 0) + (has(self.processTemplate) ? 1 : 0) == 1"
                              message: say what it does with exactly one of script or actionType, stepTemplate, processTemplate, or a block such as helm
                            - rule: "(has(self.actionType) ? 1 : 0) + (has(self.manual) ? 1 : 0) + (has(self.email) ? 1 : 0) + (has(self.deployRelease) ? 1 : 0) + (has(self.healthCheck) ? 1 : 0) + (has(self.__package__) ? 1 : 0) + (has(self.iis) ? 1 : 0) + (has(self.windowsService) ? 1 : 0) + (has(self.helm) ? 1 : 0) + (has(self.kubernetesYaml) ? 1 : 0) + (has(self.kustomize) ? 1 : 0) + (has(self.kubectl) ? 1 : 0) + (has(self.terraform) ? 1 : 0) + (has(self.aws) ? 1 : 0) + (has(self.cloudFormation) ? 1 : 0) + (has(self.s3Upload) ? 1 : 0) + (has(self.azure) ? 1 : 0) + (has(self.armTemplate) ? 1 : 0) + (has(self.azureWebApp) ? 1 : 0) + (has(self.azureAppService) ? 1 : 0) + (has(self.googleCloud) ? 1 : 0) <= 1"
                              message: it has two types. Keep actionType or one block such as helm
                          properties:
                            name:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Its name, unique in the process.
                            slug:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Its identity through a rename. Made from the name when left out.
                            renamedFrom:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Its earlier name, so that it keeps its id through a rename.
                            actionType:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: "Any Octopus action type, such as Octopus.TentaclePackage. Default with script: Octopus.Script."
                            script:
                              type: object
                              description: "A script: its text, or a file in a package or a Git repository."
                              x-kubernetes-validations:
                                - rule: "has(self.file) ? !has(self.body) || !has(self.bodyFrom) : (has(self.body) ? 1 : 0) + (has(self.bodyFrom) ? 1 : 0) == 1 && has(self.syntax)"
                                  message: set exactly one of body, bodyFrom, with syntax; or set file
                              properties:
                                syntax:
                                  type: string
                                  enum:
                                    - PowerShell
                                    - Bash
                                    - CSharp
                                    - FSharp
                                    - Python
                                  description: The language of body.
                                body:
                                  type: string
                                  maxLength: 1000000
                                  description: Its text.
                                  nullable: true
                                bodyFrom:
                                  type: object
                                  description: Where the text of body comes from.
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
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
                                file:
                                  type: string
                                  maxLength: 1000000
                                  description: "In place of body: its path in the primary package or Git repository."
                                  nullable: true
                                parameters:
                                  type: string
                                  maxLength: 1000000
                                  description: The arguments of that file.
                                  nullable: true
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                  description: "Where the script is: the step, its packages or its gitDependencies. Default: what the step gives."
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                  description: "With source GitRepository, which one. Default: External with gitDependencies, else the project's own."
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  description: JSON, YAML, XML and properties files whose values are replaced by variables of the same name.
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  description: "Files in which to fill in #{...}."
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                unset:
                                  maxItems: 1000
                                  type: array
                                  description: Fields to leave without a value, and without their default. For steps from older servers.
                                  items:
                                    type: string
                            packages:
                              maxItems: 100
                              type: array
                              description: Packages that it uses.
                              items:
                                type: object
                                required:
                                  - packageId
                                description: A package that the action uses.
                                properties:
                                  name:
                                    type: string
                                    maxLength: 500
                                    description: Name of the reference. The primary package has none.
                                  renamedFrom:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: Its earlier name, so that it keeps its id through a rename.
                                  packageId:
                                    type: string
                                    maxLength: 500
                                    description: Id of the package in its feed.
                                  feed:
                                    type: string
                                    maxLength: 500
                                    description: "Its feed. Default: the built-in feed."
                                  acquisitionLocation:
                                    type: string
                                    maxLength: 500
                                    description: "Server (the default), ExecutionTarget, NotAcquired or a #{...} expression."
                                  version:
                                    type: string
                                    maxLength: 500
                                    description: A fixed version, instead of one chosen for each release.
                                  properties:
                                    type: object
                                    description: Settings of the reference, such as Extract.
                                    maxProperties: 500
                                    additionalProperties:
                                      type: string
                                      maxLength: 1000000
                                      nullable: true
                                  stepPackageInputsReferenceId:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: The entry of inputs that this package belongs to.
                            gitDependencies:
                              maxItems: 100
                              type: array
                              description: Git repositories that it reads.
                              items:
                                type: object
                                required:
                                  - repositoryUri
                                  - defaultBranch
                                description: A Git repository that the action reads.
                                properties:
                                  name:
                                    type: string
                                    maxLength: 500
                                    description: Name of the dependency. The primary one has none.
                                  repositoryUri:
                                    type: string
                                    maxLength: 1000000
                                    description: Address of the repository.
                                  defaultBranch:
                                    type: string
                                    maxLength: 1000000
                                    description: The branch that releases use by default.
                                  gitCredential:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: The Git credential to use.
                                  gitCredentialType:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: "Anonymous, Library or GitHub. Default: what the other fields imply."
                                  gitHubConnectionId:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: Id of a GitHub App connection.
                                  filePathFilters:
                                    maxItems: 1000
                                    type: array
                                    description: Only these paths count.
                                    items:
                                      type: string
                                      minLength: 1
                                      maxLength: 500
                                  stepPackageInputsReferenceId:
                                    type: string
                                    minLength: 1
                                    maxLength: 200
                                    description: The entry of inputs that this dependency belongs to.
                            properties:
                              type: object
                              description: Properties that have no field. One that holds JSON may be a list or a map. Those that hold a feed, account, team or project take its name.
                              maxProperties: 500
                              x-kubernetes-preserve-unknown-fields: true
                            propertiesFrom:
                              type: object
                              description: Properties from Secrets and ConfigMaps.
                              maxProperties: 500
                              additionalProperties:
                                type: object
                                description: Where the value comes from.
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
                            stepPackageVersion:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Version of the step package.
                            inputs:
                              type: object
                              description: Inputs of a step package, as its JSON.
                              x-kubernetes-preserve-unknown-fields: true
                            manual:
                              type: object
                              properties:
                                instructions:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                instructionsFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                teams:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    pattern: ^[^,]+$
                                blockDeployments:
                                  type: boolean
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As manual of a step.
                            email:
                              type: object
                              properties:
                                to:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                toTeams:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    pattern: ^[^,]+$
                                cc:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ccTeams:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    pattern: ^[^,]+$
                                bcc:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                bccTeams:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    pattern: ^[^,]+$
                                subject:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                body:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                bodyFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                html:
                                  type: boolean
                                priority:
                                  type: string
                                  enum:
                                    - Low
                                    - Normal
                                    - High
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As email of a step.
                            deployRelease:
                              type: object
                              properties:
                                project:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                when:
                                  type: string
                                  enum:
                                    - Always
                                    - IfNotCurrentVersion
                                    - IfNewer
                                variables:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                wait:
                                  type: boolean
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As deployRelease of a step.
                            healthCheck:
                              type: object
                              properties:
                                type:
                                  type: string
                                  enum:
                                    - FullHealthCheck
                                    - ConnectionTest
                                onError:
                                  type: string
                                  enum:
                                    - TreatExceptionsAsErrors
                                    - TreatExceptionsAsWarnings
                                newTargets:
                                  type: string
                                  enum:
                                    - DoNotAlterMachines
                                    - IncludeCheckedMachines
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As healthCheck of a step.
                            package:
                              type: object
                              properties:
                                directory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                purge:
                                  type: boolean
                                purgeExclusions:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                runTransforms:
                                  type: boolean
                                transforms:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ignoreTransformErrors:
                                  type: boolean
                                logTransforms:
                                  type: boolean
                                replaceAppSettings:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substitutionEncoding:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployBash:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployBash:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployBash:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As package of a step.
                            iis:
                              type: object
                              properties:
                                type:
                                  type: string
                                  enum:
                                    - webSite
                                    - webApplication
                                    - virtualDirectory
                                site:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                updateSite:
                                  type: boolean
                                startSite:
                                  type: boolean
                                webRoot:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                webRootType:
                                  type: string
                                  enum:
                                    - packageRoot
                                    - relativeToPackageRoot
                                bindings:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                existingBindings:
                                  type: string
                                  enum:
                                    - Replace
                                    - Merge
                                anonymousAuthentication:
                                  type: boolean
                                basicAuthentication:
                                  type: boolean
                                windowsAuthentication:
                                  type: boolean
                                pool:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                poolFramework:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                poolIdentity:
                                  type: string
                                  enum:
                                    - ApplicationPoolIdentity
                                    - LocalService
                                    - LocalSystem
                                    - NetworkService
                                    - SpecificUser
                                poolUsername:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                poolPassword:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                startPool:
                                  type: boolean
                                applicationSite:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationPath:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationRoot:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationRootType:
                                  type: string
                                  enum:
                                    - packageRoot
                                    - relativeToPackageRoot
                                updateApplication:
                                  type: boolean
                                applicationPool:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationPoolFramework:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationPoolIdentity:
                                  type: string
                                  enum:
                                    - ApplicationPoolIdentity
                                    - LocalService
                                    - LocalSystem
                                    - NetworkService
                                    - SpecificUser
                                applicationPoolUsername:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                applicationPoolPassword:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                virtualDirectorySite:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                virtualDirectoryPath:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                virtualDirectoryRoot:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                updateVirtualDirectory:
                                  type: boolean
                                directory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                purge:
                                  type: boolean
                                purgeExclusions:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                runTransforms:
                                  type: boolean
                                transforms:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ignoreTransformErrors:
                                  type: boolean
                                logTransforms:
                                  type: boolean
                                replaceAppSettings:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substitutionEncoding:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As iis of a step.
                            windowsService:
                              type: object
                              properties:
                                serviceName:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                displayName:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                description:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                executable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                arguments:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                account:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                username:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                password:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                startMode:
                                  type: string
                                  enum:
                                    - auto
                                    - delayed-auto
                                    - demand
                                    - disabled
                                    - unchanged
                                state:
                                  type: string
                                  enum:
                                    - Default
                                    - Started
                                    - Stopped
                                    - Unchanged
                                dependencies:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                updateService:
                                  type: boolean
                                directory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                purge:
                                  type: boolean
                                purgeExclusions:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                runTransforms:
                                  type: boolean
                                transforms:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ignoreTransformErrors:
                                  type: boolean
                                logTransforms:
                                  type: boolean
                                replaceAppSettings:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substitutionEncoding:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As windowsService of a step.
                            helm:
                              type: object
                              properties:
                                releaseName:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                namespace:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                chartDirectory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                values:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                valuesFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                valuesSources:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                resetValues:
                                  type: boolean
                                wait:
                                  type: boolean
                                waitForJobs:
                                  type: boolean
                                timeout:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                arguments:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                executable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                clientVersion:
                                  type: string
                                  enum:
                                    - V2
                                    - V3
                                yamlValues:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                yamlValuesFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                keyValues:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As helm of a step.
                            kubernetesYaml:
                              type: object
                              properties:
                                manifest:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                manifestFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                files:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                namespace:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                wait:
                                  type: boolean
                                waitForJobs:
                                  type: boolean
                                timeoutSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                serverSideApply:
                                  type: boolean
                                forceConflicts:
                                  type: boolean
                                rolloutWait:
                                  type: string
                                  enum:
                                    - Wait
                                    - NoWait
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                gitPaths:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As kubernetesYaml of a step.
                            kustomize:
                              type: object
                              properties:
                                overlay:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                loadAnyFile:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                wait:
                                  type: boolean
                                waitForJobs:
                                  type: boolean
                                timeoutSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                serverSideApply:
                                  type: boolean
                                forceConflicts:
                                  type: boolean
                                source:
                                  type: string
                                  enum:
                                    - GitRepository
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As kustomize of a step.
                            kubectl:
                              type: object
                              properties:
                                namespace:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As kubectl of a step.
                            terraform:
                              type: object
                              required:
                                - operation
                              properties:
                                operation:
                                  type: string
                                  enum:
                                    - Plan
                                    - Apply
                                    - PlanDestroy
                                    - Destroy
                                template:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                templateFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                variables:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                directory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                varFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                workspace:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                initArguments:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                arguments:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                environmentVariables:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                substitute:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                downloadPlugins:
                                  type: boolean
                                pluginsDirectory:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                executable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                jsonPlan:
                                  type: boolean
                                attachLog:
                                  type: boolean
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                awsAccountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                awsRegion:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                awsUseInstanceRole:
                                  type: boolean
                                awsAssumeRole:
                                  type: boolean
                                awsRoleArn:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                awsRoleSession:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                awsRoleSessionSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                awsRoleExternalId:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useAws:
                                  type: string
                                  enum:
                                    - None
                                    - AWS
                                azureAccountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useAzure:
                                  type: boolean
                                googleAccountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                googleUseVmServiceAccount:
                                  type: boolean
                                googleImpersonate:
                                  type: boolean
                                googleServiceAccounts:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                googleProject:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                googleRegion:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                googleZone:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useGoogle:
                                  type: boolean
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As terraform of a step.
                            aws:
                              type: object
                              properties:
                                accountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useInstanceRole:
                                  type: boolean
                                region:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                assumeRole:
                                  type: boolean
                                roleArn:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSession:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSessionSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                roleExternalId:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As aws of a step.
                            cloudFormation:
                              type: object
                              properties:
                                stack:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                accountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useInstanceRole:
                                  type: boolean
                                region:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                assumeRole:
                                  type: boolean
                                roleArn:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSession:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSessionSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                roleExternalId:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                template:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                templateFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                templateUrl:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                parameters:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                rawParameters:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                parametersUrl:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                capabilities:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                tags:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                stackRoleArn:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                wait:
                                  type: boolean
                                disableRollback:
                                  type: boolean
                                changeSet:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                generateChangeSetName:
                                  type: boolean
                                deferChangeSet:
                                  type: boolean
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                    - S3URL
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As cloudFormation of a step.
                            s3Upload:
                              type: object
                              properties:
                                bucket:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                accountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useInstanceRole:
                                  type: boolean
                                region:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                assumeRole:
                                  type: boolean
                                roleArn:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSession:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                roleSessionSeconds:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                roleExternalId:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                packageOptions:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                files:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                mode:
                                  type: string
                                  enum:
                                    - EntirePackage
                                    - FileSelections
                                outputVariables:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As s3Upload of a step.
                            azure:
                              type: object
                              properties:
                                account:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As azure of a step.
                            armTemplate:
                              type: object
                              properties:
                                account:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                resourceGroup:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                mode:
                                  type: string
                                  enum:
                                    - Incremental
                                    - Complete
                                template:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                templateFrom:
                                  type: object
                                  minProperties: 1
                                  maxProperties: 1
                                  properties:
                                    configMapKeyRef:
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 253
                                parameters:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                source:
                                  type: string
                                  enum:
                                    - Inline
                                    - Package
                                    - GitRepository
                                gitSource:
                                  type: string
                                  enum:
                                    - External
                                    - Project
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As armTemplate of a step.
                            azureWebApp:
                              type: object
                              properties:
                                slot:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                path:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                removeOtherFiles:
                                  type: boolean
                                preserveAppData:
                                  type: boolean
                                appOffline:
                                  type: boolean
                                useChecksum:
                                  type: boolean
                                legacyMode:
                                  type: boolean
                                account:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                app:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                resourceGroup:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                runTransforms:
                                  type: boolean
                                transforms:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ignoreTransformErrors:
                                  type: boolean
                                logTransforms:
                                  type: boolean
                                replaceAppSettings:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substitutionEncoding:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As azureWebApp of a step.
                            azureAppService:
                              type: object
                              properties:
                                type:
                                  type: string
                                  enum:
                                    - Package
                                    - Container
                                slot:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                appSettings:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                connectionStrings:
                                  maxLength: 1000000
                                  x-kubernetes-preserve-unknown-fields: true
                                  nullable: true
                                structuredVariables:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                runTransforms:
                                  type: boolean
                                transforms:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                ignoreTransformErrors:
                                  type: boolean
                                logTransforms:
                                  type: boolean
                                replaceAppSettings:
                                  type: boolean
                                substituteInFiles:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                                    minLength: 1
                                    maxLength: 1000000
                                substitutionEncoding:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                preDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                deployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                postDeployPowerShell:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As azureAppService of a step.
                            googleCloud:
                              type: object
                              properties:
                                accountVariable:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                useVmServiceAccount:
                                  type: boolean
                                impersonate:
                                  type: boolean
                                serviceAccounts:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                project:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                region:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                zone:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                                unset:
                                  maxItems: 1000
                                  type: array
                                  items:
                                    type: string
                              description: As googleCloud of a step.
                            timeoutMinutes:
                              type: integer
                              minimum: 0
                              maximum: 2147483647
                              description: Cancel it after so many minutes.
                            retries:
                              type: integer
                              minimum: 0
                              maximum: 2147483647
                              description: Try again so many times when it fails.
                            retryDelaySeconds:
                              type: integer
                              minimum: 0
                              maximum: 2147483647
                              description: The least wait before trying again.
                            powerShellEdition:
                              type: string
                              enum:
                                - Desktop
                                - Core
                              description: Which PowerShell runs scripts on Windows.
                            features:
                              maxItems: 1000
                              type: array
                              description: "All the features that are on, such as SubstituteInFiles. Default: those that its fields need."
                              items:
                                type: string
                                pattern: ^[\w.]*$
                            stepTemplate:
                              type: object
                              required:
                                - name
                              description: Build the action from a step template.
                              properties:
                                name:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: Name of the step template.
                                version:
                                  type: integer
                                  minimum: 0
                                  maximum: 2147483647
                                  description: "Stay on this version. Default: follow the latest."
                                parameters:
                                  type: object
                                  description: Values of its parameters.
                                  maxProperties: 500
                                  additionalProperties:
                                    type: string
                                    maxLength: 1000000
                                    nullable: true
                                parametersFrom:
                                  type: object
                                  description: Values from Secrets and ConfigMaps.
                                  maxProperties: 500
                                  additionalProperties:
                                    type: object
                                    description: Where the value comes from.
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
                            processTemplate:
                              type: object
                              required:
                                - slug
                                - versionMask
                              description: Use a Platform Hub process template.
                              properties:
                                slug:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: Slug of the process template.
                                versionMask:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: The versions to accept, such as 1.X.
                                parameters:
                                  type: object
                                  description: Values of its parameters.
                                  maxProperties: 500
                                  additionalProperties:
                                    type: string
                                    maxLength: 1000000
                                    nullable: true
                                parametersFrom:
                                  type: object
                                  description: Values from Secrets and ConfigMaps.
                                  maxProperties: 500
                                  additionalProperties:
                                    type: object
                                    description: Where the value comes from.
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
                                packageParameters:
                                  maxItems: 100
                                  type: array
                                  description: Values of its package parameters.
                                  x-kubernetes-list-type: map
                                  x-kubernetes-list-map-keys:
                                    - name
                                  items:
                                    type: object
                                    required:
                                      - name
                                      - packageId
                                    description: A package given to the template.
                                    properties:
                                      name:
                                        type: string
                                        minLength: 1
                                        maxLength: 200
                                        description: Name of the parameter.
                                      packageId:
                                        type: string
                                        maxLength: 500
                                        description: Id of the package in its feed.
                                      feed:
                                        type: string
                                        maxLength: 500
                                        description: "Its feed. Default: the built-in feed."
                            notes:
                              type: string
                              maxLength: 1000000
                              description: Notes shown with the step.
                              nullable: true
                            disabled:
                              type: boolean
                              description: Skip it.
                            required:
                              type: boolean
                              description: It cannot be skipped.
                            runOnServer:
                              type: boolean
                              description: "Run on a worker, not on the targets. Default: true when the step has no targetTags, or names a worker pool or a container."
                            workerPool:
                              type: string
                              maxLength: 500
                              description: The worker pool to run on.
                            workerPoolVariable:
                              type: string
                              maxLength: 1000000
                              description: A variable that names the worker pool.
                              nullable: true
                            container:
                              type: object
                              description: Run inside a container on the worker.
                              properties:
                                image:
                                  type: string
                                  maxLength: 1000000
                                  description: The image.
                                  nullable: true
                                feed:
                                  type: string
                                  maxLength: 500
                                  description: The container registry feed.
                                dockerfile:
                                  type: string
                                  maxLength: 1000000
                                  description: An inline Dockerfile to build.
                                  nullable: true
                                gitUrl:
                                  type: string
                                  maxLength: 1000000
                                  description: A Git URL to build from.
                                  nullable: true
                            environments:
                              maxItems: 1000
                              type: array
                              description: Run only in these environments.
                              items:
                                type: string
                                minLength: 1
                                maxLength: 500
                            excludedEnvironments:
                              maxItems: 1000
                              type: array
                              description: Do not run in these environments.
                              items:
                                type: string
                                minLength: 1
                                maxLength: 500
                            channels:
                              maxItems: 1000
                              type: array
                              description: Run only for these channels.
                              items:
                                type: string
                                minLength: 1
                                maxLength: 500
                            tenantTags:
                              maxItems: 1000
                              type: array
                              description: Run only for tenants with these tags, as "Set/Tag".
                              items:
                                type: string
                                minLength: 1
                                maxLength: 500
                            environmentsVariable:
                              type: string
                              maxLength: 1000000
                              description: "A #{...} expression that gives the environments."
                              nullable: true
                            excludedEnvironmentsVariable:
                              type: string
                              maxLength: 1000000
                              description: "A #{...} expression that gives the excluded environments."
                              nullable: true
                            channelsVariable:
                              type: string
                              maxLength: 1000000
                              description: "A #{...} expression that gives the channels."
                              nullable: true
                            tenantTagsVariable:
                              type: string
                              maxLength: 1000000
                              description: "A #{...} expression that gives the tenant tags."
                              nullable: true
                            condition:
                              type: string
                              enum:
                                - Success
                                - Variable
                              description: "With Variable, the property Octopus.Action.ConditionVariableExpression decides. Default: Success."
                      stepGroup:
                        type: object
                        required:
                          - name
                        description: Stand for the steps of a step group.
                        properties:
                          name:
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            description: metadata.name of the group.
                          kind:
                            type: string
                            enum:
                              - OctopusStepGroup
                              - ClusterOctopusStepGroup
                            description: "Default: OctopusStepGroup, in this namespace. Inside a ClusterOctopusStepGroup, another of those."
                          parameters:
                            type: object
                            description: Values of its parameters.
                            x-kubernetes-preserve-unknown-fields: true
                          prefix:
                            type: string
                            maxLength: 500
                            description: 'Put before the name of each of its steps. Default: the name of this entry and " - ".'
                      before:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Put it before this step. For adding to inherited or templated steps.
                      after:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: Put it after this step. For adding to inherited or templated steps.
                oclFrom:
                  type: object
                  description: Take the steps from an OCL file.
                  minProperties: 1
                  maxProperties: 1
                  properties:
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
                  x-kubernetes-map-type: atomic
                publish:
                  type: boolean
                  description: Publish a snapshot whenever the steps change.
                publishVariableChanges:
                  type: boolean
                  description: With publish, also publish when the project's variables, library sets or script modules change, whoever changes them.
                packageVersions:
                  maxItems: 1000
                  type: array
                  description: "With publish, versions for the snapshot. Default: the package's fixed version, else its latest stable one at the time."
                  items:
                    type: object
                    required:
                      - step
                      - version
                    description: The version of one package.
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
                      version:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: The version.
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
