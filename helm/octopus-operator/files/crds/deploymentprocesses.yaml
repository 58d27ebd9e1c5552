# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: deploymentprocesses.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: DeploymentProcess
    listKind: DeploymentProcessList
    plural: deploymentprocesses
    singular: deploymentprocess
    shortNames:
      - oproc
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
          description: The deployment process of a project, written whole in one request.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: DeploymentProcess.
            metadata:
              type: object
            spec:
              type: object
              required:
                - projectRef
              description: The deployment process of a project, written whole in one request.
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
                      - rule: "(has(self.script) || has(self.actionType) ? 1 : 0) + (has(self.stepTemplate) ? 1 : 0) + (has(self.processTemplate) ? 1 : 0) + (has(self.actions) && size(self.actions) > 0 ? 1 : 0) + (has(self.stepGroup) ? 1 : 0) == 1"
                        message: say what it does with exactly one of script or actionType, stepTemplate, processTemplate, actions, stepGroup
                      - rule: "!has(self.actions) || !(has(self.actionType) || has(self.script) || has(self.packages) || has(self.gitDependencies) || has(self.properties) || has(self.propertiesFrom) || has(self.stepPackageVersion) || has(self.inputs) || has(self.stepTemplate) || has(self.processTemplate) || has(self.notes) || has(self.disabled) || has(self.required) || has(self.runOnServer) || has(self.workerPool) || has(self.workerPoolVariable) || has(self.container) || has(self.environments) || has(self.excludedEnvironments) || has(self.channels) || has(self.tenantTags) || has(self.environmentsVariable) || has(self.excludedEnvironmentsVariable) || has(self.channelsVariable) || has(self.tenantTagsVariable))"
                        message: a step with actions takes fields such as environments, packages and properties on each action
                      - rule: "!has(self.stepGroup) || !(has(self.condition) || has(self.conditionExpression) || has(self.packageRequirement) || has(self.targetTags) || has(self.maxParallelism) || has(self.stepProperties) || has(self.actionType) || has(self.script) || has(self.packages) || has(self.gitDependencies) || has(self.properties) || has(self.propertiesFrom) || has(self.stepPackageVersion) || has(self.inputs) || has(self.stepTemplate) || has(self.processTemplate) || has(self.notes) || has(self.required) || has(self.runOnServer) || has(self.workerPool) || has(self.workerPoolVariable) || has(self.container) || has(self.environments) || has(self.excludedEnvironments) || has(self.channels) || has(self.tenantTags) || has(self.environmentsVariable) || has(self.excludedEnvironmentsVariable) || has(self.channelsVariable) || has(self.tenantTagsVariable) || has(self.actions))"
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
                        required:
                          - syntax
                        description: An inline script.
                        x-kubernetes-validations:
                          - rule: "(has(self.body) ? 1 : 0) + (has(self.bodyFrom) ? 1 : 0) == 1"
                            message: set exactly one of body, bodyFrom
                        properties:
                          syntax:
                            type: string
                            enum:
                              - PowerShell
                              - Bash
                              - CSharp
                              - FSharp
                              - Python
                            description: Its language.
                          body:
                            type: string
                            maxLength: 1000000
                            description: Its text.
                            nullable: true
                          bodyFrom:
                            type: object
                            description: Where its text comes from.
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
                        description: Properties of the action. Those that hold a feed, account, team or project take its name.
                        maxProperties: 500
                        additionalProperties:
                          type: string
                          maxLength: 1000000
                          nullable: true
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
                            - rule: "(has(self.script) || has(self.actionType) ? 1 : 0) + (has(self.stepTemplate) ? 1 : 0) + (has(self.processTemplate) ? 1 : 0) == 1"
                              message: say what it does with exactly one of script or actionType, stepTemplate, processTemplate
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
                              required:
                                - syntax
                              description: An inline script.
                              x-kubernetes-validations:
                                - rule: "(has(self.body) ? 1 : 0) + (has(self.bodyFrom) ? 1 : 0) == 1"
                                  message: set exactly one of body, bodyFrom
                              properties:
                                syntax:
                                  type: string
                                  enum:
                                    - PowerShell
                                    - Bash
                                    - CSharp
                                    - FSharp
                                    - Python
                                  description: Its language.
                                body:
                                  type: string
                                  maxLength: 1000000
                                  description: Its text.
                                  nullable: true
                                bodyFrom:
                                  type: object
                                  description: Where its text comes from.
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
                              description: Properties of the action. Those that hold a feed, account, team or project take its name.
                              maxProperties: 500
                              additionalProperties:
                                type: string
                                maxLength: 1000000
                                nullable: true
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
                inheritFrom:
                  type: object
                  required:
                    - project
                  description: Follow the process of another project. Steps given here replace its steps by name, or are added.
                  properties:
                    project:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Name or slug of the template project, in the same space.
                    overrides:
                      maxItems: 500
                      type: array
                      description: Fields to change in inherited steps, each found by its name.
                      x-kubernetes-list-type: map
                      x-kubernetes-list-map-keys:
                        - name
                      items:
                        type: object
                        required:
                          - name
                        description: Fields of a step.
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          name:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Name of the step. The other fields are those of any step.
                    omit:
                      maxItems: 1000
                      type: array
                      description: Inherited steps to leave out.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                  x-kubernetes-map-type: atomic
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
                      description: Digest of the server that it came from. There, a first adoption that would remove or reset anything stalls with DestructiveChange.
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
                        description: Ready, Reconciling, Stalled, Drifted; on a connection ChangeFeed, Supported, Permitted.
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
                    secrets:
                      type: string
                      description: Keyed digest of the secrets last written.
                    revision:
                      type: string
                      description: Tells whether anyone else has saved it since.
                    saved:
                      type: string
                      description: The audit event of our latest save. A restore may take that away.
                    checkedAt:
                      type: string
                      description: Until when the audit log has been searched for such a save.
                      format: date-time
                    children:
                      type: array
                      description: Ids of adopted entries that leave when the spec drops them.
                      items:
                        type: string
                    unsettled:
                      type: array
                      description: Keyed digests of differences that a write did not remove.
                      items:
                        type: string
              default:
                observedGeneration: -1
