# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: clusteroctopusstepgroups.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: ClusterOctopusStepGroup
    listKind: ClusterOctopusStepGroupList
    plural: clusteroctopusstepgroups
    singular: clusteroctopusstepgroup
    shortNames:
      - cosg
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
        - name: Users
          type: integer
          jsonPath: .status.users
        - name: Description
          type: string
          jsonPath: .spec.description
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Several steps with parameters, for use in processes and runbooks.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: ClusterOctopusStepGroup.
            metadata:
              type: object
            spec:
              type: object
              required:
                - steps
              description: Several steps with parameters, for use in processes and runbooks.
              x-kubernetes-validations:
                - rule: size(self.steps) > 0
                  message: a group needs at least one step
              properties:
                description:
                  type: string
                  maxLength: 1000000
                  description: What it is for.
                  nullable: true
                parameters:
                  maxItems: 200
                  type: array
                  description: Its parameters.
                  items:
                    type: object
                    required:
                      - name
                    description: A value that each use supplies. Steps refer to it as $(params.NAME).
                    properties:
                      name:
                        type: string
                        maxLength: 100
                        pattern: ^[A-Za-z_][A-Za-z0-9_.-]*$
                        description: Its name.
                      type:
                        type: string
                        enum:
                          - string
                          - integer
                          - boolean
                          - list
                        description: "Default: string."
                      description:
                        type: string
                        maxLength: 1000000
                        description: What it is for.
                        nullable: true
                      default:
                        description: Its value when a use gives none. Without one it is required.
                        x-kubernetes-preserve-unknown-fields: true
                      allowed:
                        maxItems: 1000
                        type: array
                        description: The only values that it may have.
                        items:
                          type: string
                          minLength: 1
                          maxLength: 500
                steps:
                  maxItems: 500
                  type: array
                  description: Its steps, which may use other groups. A placeholder can stand in any value.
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
            status:
              type: object
              description: Whether its users have applied it.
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
                users:
                  type: integer
                  minimum: -2147483648
                  maximum: 2147483647
                  description: How many processes, runbooks and project sets use it.
              default:
                observedGeneration: -1
