# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: clusteroctopusrules.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: ClusterOctopusRule
    listKind: ClusterOctopusRuleList
    plural: clusteroctopusrules
    singular: clusteroctopusrule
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
        - name: Action
          type: string
          jsonPath: .spec.action
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: A house rule, which judges what resources expand to before anything is written.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: ClusterOctopusRule.
            metadata:
              type: object
            spec:
              type: object
              required:
                - kinds
                - expression
              description: A house rule, which judges what resources expand to before anything is written.
              properties:
                kinds:
                  minItems: 1
                  maxItems: 1000
                  type: array
                  description: The kinds that it judges, such as DeploymentProcess. * stands for any text.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                namespaces:
                  maxItems: 1000
                  type: array
                  description: "The namespaces that it judges. * stands for any text. Default: all."
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                exempt:
                  maxItems: 1000
                  type: array
                  description: Namespaces, or resources as NAMESPACE/NAME, that it leaves alone. * stands for any text.
                  items:
                    type: string
                    minLength: 1
                    maxLength: 500
                action:
                  type: string
                  enum:
                    - Deny
                    - Warn
                  description: Deny (the default) stalls with RuleViolated. Warn only says so.
                expression:
                  type: string
                  minLength: 1
                  maxLength: 4000
                  description: CEL that must be true. It sees object, name, project, passwords and stepsIn(environment).
                message:
                  type: string
                  maxLength: 1000
                  description: "What to tell whoever breaks it. Default: the expression."
            status:
              type: object
              description: Whether it can be used.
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
              default:
                observedGeneration: -1
