# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopusprojectsets.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusProjectSet
    listKind: OctopusProjectSetList
    plural: octopusprojectsets
    singular: octopusprojectset
    shortNames:
      - opset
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
        - name: Rows
          type: string
          jsonPath: .status.summary
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Makes the same resources for each row of a list, and owns them.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusProjectSet.
            metadata:
              type: object
            spec:
              type: object
              required:
                - generators
                - template
              description: Makes the same resources for each row of a list, and owns them.
              properties:
                generators:
                  minItems: 1
                  maxItems: 20
                  type: array
                  description: Where the rows come from. Those of all generators are used.
                  items:
                    type: object
                    description: A source of rows.
                    minProperties: 1
                    maxProperties: 1
                    properties:
                      list:
                        maxItems: 5000
                        type: array
                        description: Rows written here.
                        items:
                          type: object
                          description: "One row: its values by column."
                          maxProperties: 500
                          additionalProperties:
                            type: string
                            maxLength: 1000000
                            nullable: true
                      table:
                        type: object
                        description: The rows of a CSV or XLSX table.
                        x-kubernetes-validations:
                          - rule: "(has(self.configMapKeyRef) ? 1 : 0) + (has(self.file) ? 1 : 0) == 1"
                            message: set exactly one of configMapKeyRef, file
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
                            minLength: 1
                            maxLength: 1000
                            description: A path from the manifest. For the command line only.
                          sheet:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: The sheet of a workbook, when several hold a table.
                          headerRow:
                            type: integer
                            minimum: 1
                            maximum: 2147483647
                            description: The row of the header, when it cannot be told.
                          delimiter:
                            type: string
                            minLength: 1
                            maxLength: 1
                            description: The separator of a CSV file, when it cannot be told.
                          encoding:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: The encoding of a CSV file that is not UTF-8 and has no byte-order mark, such as windows-1252.
                      http:
                        type: object
                        required:
                          - url
                        description: A JSON list of objects from an HTTP endpoint, read again at each interval.
                        properties:
                          url:
                            type: string
                            maxLength: 2000
                            pattern: ^https?:\/\/[^\s/?#@]+([/?][^\s#]*)?$
                            description: Its address. Redirects are not followed. The operator reaches a private address only if --allowed-url lists it.
                          tokenSecretRef:
                            type: object
                            required:
                              - name
                              - key
                            description: A bearer token to send.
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
                          caFrom:
                            type: object
                            description: PEM certificates of a private authority that signed its certificate.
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
                      tenants:
                        type: object
                        required:
                          - tag
                        description: The tenants in Octopus that have a tag. The columns are name, slug and id.
                        properties:
                          tag:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: The tag, as "Set/Tag".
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
                          space:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: "Name or slug of the space. Default: the connection's."
                      configMaps:
                        type: object
                        required:
                          - selector
                        description: ConfigMaps in this namespace. The columns are name, labels.KEY, data.KEY, and COLUMN for each annotation row.octopus-operator.dev/COLUMN.
                        properties:
                          selector:
                            type: object
                            description: Chooses objects by label. It must ask for at least one label to be present.
                            properties:
                              matchLabels:
                                type: object
                                description: Labels that an object must have.
                                maxProperties: 500
                                additionalProperties:
                                  type: string
                                  maxLength: 63
                                  pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                              matchExpressions:
                                maxItems: 20
                                type: array
                                description: Further conditions, all of which must hold.
                                items:
                                  type: object
                                  required:
                                    - key
                                    - operator
                                  description: A condition on one label.
                                  properties:
                                    key:
                                      type: string
                                      maxLength: 317
                                      description: The label.
                                    operator:
                                      type: string
                                      enum:
                                        - In
                                        - NotIn
                                        - Exists
                                        - DoesNotExist
                                      description: How it is tested.
                                    values:
                                      maxItems: 100
                                      type: array
                                      description: For In and NotIn.
                                      items:
                                        type: string
                                        maxLength: 63
                                        pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                          prefix:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Put before the name of each column, to tell the generators of a matrix apart.
                      secrets:
                        type: object
                        required:
                          - selector
                        description: The metadata of Secrets in this namespace. The columns are those of configMaps, without data.
                        properties:
                          selector:
                            type: object
                            description: Chooses objects by label. It must ask for at least one label to be present.
                            properties:
                              matchLabels:
                                type: object
                                description: Labels that an object must have.
                                maxProperties: 500
                                additionalProperties:
                                  type: string
                                  maxLength: 63
                                  pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                              matchExpressions:
                                maxItems: 20
                                type: array
                                description: Further conditions, all of which must hold.
                                items:
                                  type: object
                                  required:
                                    - key
                                    - operator
                                  description: A condition on one label.
                                  properties:
                                    key:
                                      type: string
                                      maxLength: 317
                                      description: The label.
                                    operator:
                                      type: string
                                      enum:
                                        - In
                                        - NotIn
                                        - Exists
                                        - DoesNotExist
                                      description: How it is tested.
                                    values:
                                      maxItems: 100
                                      type: array
                                      description: For In and NotIn.
                                      items:
                                        type: string
                                        maxLength: 63
                                        pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                          prefix:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Put before the name of each column, to tell the generators of a matrix apart.
                      matrix:
                        minItems: 2
                        maxItems: 4
                        type: array
                        description: Every combination of the rows of these.
                        items:
                          type: object
                          description: A source of rows.
                          minProperties: 1
                          maxProperties: 1
                          properties:
                            list:
                              maxItems: 5000
                              type: array
                              description: Rows written here.
                              items:
                                type: object
                                description: "One row: its values by column."
                                maxProperties: 500
                                additionalProperties:
                                  type: string
                                  maxLength: 1000000
                                  nullable: true
                            table:
                              type: object
                              description: The rows of a CSV or XLSX table.
                              x-kubernetes-validations:
                                - rule: "(has(self.configMapKeyRef) ? 1 : 0) + (has(self.file) ? 1 : 0) == 1"
                                  message: set exactly one of configMapKeyRef, file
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
                                  minLength: 1
                                  maxLength: 1000
                                  description: A path from the manifest. For the command line only.
                                sheet:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: The sheet of a workbook, when several hold a table.
                                headerRow:
                                  type: integer
                                  minimum: 1
                                  maximum: 2147483647
                                  description: The row of the header, when it cannot be told.
                                delimiter:
                                  type: string
                                  minLength: 1
                                  maxLength: 1
                                  description: The separator of a CSV file, when it cannot be told.
                                encoding:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: The encoding of a CSV file that is not UTF-8 and has no byte-order mark, such as windows-1252.
                            http:
                              type: object
                              required:
                                - url
                              description: A JSON list of objects from an HTTP endpoint, read again at each interval.
                              properties:
                                url:
                                  type: string
                                  maxLength: 2000
                                  pattern: ^https?:\/\/[^\s/?#@]+([/?][^\s#]*)?$
                                  description: Its address. Redirects are not followed. The operator reaches a private address only if --allowed-url lists it.
                                tokenSecretRef:
                                  type: object
                                  required:
                                    - name
                                    - key
                                  description: A bearer token to send.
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
                                caFrom:
                                  type: object
                                  description: PEM certificates of a private authority that signed its certificate.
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
                            tenants:
                              type: object
                              required:
                                - tag
                              description: The tenants in Octopus that have a tag. The columns are name, slug and id.
                              properties:
                                tag:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: The tag, as "Set/Tag".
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
                                space:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: "Name or slug of the space. Default: the connection's."
                            configMaps:
                              type: object
                              required:
                                - selector
                              description: ConfigMaps in this namespace. The columns are name, labels.KEY, data.KEY, and COLUMN for each annotation row.octopus-operator.dev/COLUMN.
                              properties:
                                selector:
                                  type: object
                                  description: Chooses objects by label. It must ask for at least one label to be present.
                                  properties:
                                    matchLabels:
                                      type: object
                                      description: Labels that an object must have.
                                      maxProperties: 500
                                      additionalProperties:
                                        type: string
                                        maxLength: 63
                                        pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                    matchExpressions:
                                      maxItems: 20
                                      type: array
                                      description: Further conditions, all of which must hold.
                                      items:
                                        type: object
                                        required:
                                          - key
                                          - operator
                                        description: A condition on one label.
                                        properties:
                                          key:
                                            type: string
                                            maxLength: 317
                                            description: The label.
                                          operator:
                                            type: string
                                            enum:
                                              - In
                                              - NotIn
                                              - Exists
                                              - DoesNotExist
                                            description: How it is tested.
                                          values:
                                            maxItems: 100
                                            type: array
                                            description: For In and NotIn.
                                            items:
                                              type: string
                                              maxLength: 63
                                              pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                prefix:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: Put before the name of each column, to tell the generators of a matrix apart.
                            secrets:
                              type: object
                              required:
                                - selector
                              description: The metadata of Secrets in this namespace. The columns are those of configMaps, without data.
                              properties:
                                selector:
                                  type: object
                                  description: Chooses objects by label. It must ask for at least one label to be present.
                                  properties:
                                    matchLabels:
                                      type: object
                                      description: Labels that an object must have.
                                      maxProperties: 500
                                      additionalProperties:
                                        type: string
                                        maxLength: 63
                                        pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                    matchExpressions:
                                      maxItems: 20
                                      type: array
                                      description: Further conditions, all of which must hold.
                                      items:
                                        type: object
                                        required:
                                          - key
                                          - operator
                                        description: A condition on one label.
                                        properties:
                                          key:
                                            type: string
                                            maxLength: 317
                                            description: The label.
                                          operator:
                                            type: string
                                            enum:
                                              - In
                                              - NotIn
                                              - Exists
                                              - DoesNotExist
                                            description: How it is tested.
                                          values:
                                            maxItems: 100
                                            type: array
                                            description: For In and NotIn.
                                            items:
                                              type: string
                                              maxLength: 63
                                              pattern: ^([A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?)?$
                                prefix:
                                  type: string
                                  minLength: 1
                                  maxLength: 200
                                  description: Put before the name of each column, to tell the generators of a matrix apart.
                defaults:
                  type: object
                  description: Values for columns that a row lacks or leaves empty.
                  maxProperties: 500
                  additionalProperties:
                    type: string
                    maxLength: 1000000
                    nullable: true
                  x-kubernetes-map-type: atomic
                template:
                  minItems: 1
                  maxItems: 100
                  type: array
                  description: The resources of one row.
                  items:
                    type: object
                    required:
                      - kind
                      - metadata
                    description: A resource to make for each row. $(row.COLUMN) can stand in any value.
                    properties:
                      apiVersion:
                        type: string
                        enum:
                          - octopus-operator.dev/v1alpha1
                        description: May be left out.
                      kind:
                        type: string
                        minLength: 1
                        maxLength: 200
                        description: OctopusStepGroup, or any kind that stands for an object in Octopus but users, user roles, approval rules and rate limits.
                      metadata:
                        type: object
                        required:
                          - name
                        description: Its metadata.
                        properties:
                          name:
                            type: string
                            minLength: 1
                            maxLength: 1000
                            description: Its name, which must differ from row to row.
                          labels:
                            type: object
                            description: Its labels.
                            maxProperties: 500
                            additionalProperties:
                              type: string
                              maxLength: 1000000
                              nullable: true
                          annotations:
                            type: object
                            description: Its annotations.
                            maxProperties: 500
                            additionalProperties:
                              type: string
                              maxLength: 1000000
                              nullable: true
                      spec:
                        type: object
                        description: Its spec.
                        x-kubernetes-preserve-unknown-fields: true
                overrides:
                  maxItems: 1000
                  type: array
                  description: Differences for single rows, applied in order.
                  items:
                    type: object
                    required:
                      - match
                    description: A difference for some rows.
                    properties:
                      match:
                        type: object
                        description: The rows that have all these values.
                        maxProperties: 500
                        additionalProperties:
                          type: string
                          maxLength: 1000000
                          nullable: true
                      values:
                        type: object
                        description: Values that replace the row's.
                        maxProperties: 500
                        additionalProperties:
                          type: string
                          maxLength: 1000000
                          nullable: true
                      patches:
                        maxItems: 100
                        type: array
                        description: Changes to the resources of the row.
                        items:
                          type: object
                          required:
                            - kind
                            - spec
                          description: Fields to merge into a resource of the row. Steps and variables merge by name.
                          properties:
                            kind:
                              type: string
                              minLength: 1
                              maxLength: 200
                              description: Its kind.
                            name:
                              type: string
                              minLength: 1
                              maxLength: 1000
                              description: Its name, when the template has several of that kind.
                            spec:
                              type: object
                              description: The fields. Null removes one.
                              x-kubernetes-preserve-unknown-fields: true
                rollout:
                  type: object
                  required:
                    - batchSize
                  description: Change a few rows at a time, and halt when one fails.
                  properties:
                    batchSize:
                      type: integer
                      minimum: 1
                      maximum: 2147483647
                      description: How many rows to change before waiting for them to be ready.
                  x-kubernetes-map-type: atomic
                deletionPolicy:
                  type: string
                  enum:
                    - Retain
                    - Delete
                  description: "The deletionPolicy of resources that the template gives none, and so what a removed row does in Octopus. Default: Retain."
                allowEmpty:
                  type: boolean
                  description: Believe a generator that has no rows, and remove what it made.
                suspend:
                  type: boolean
                  description: "Pause: no resource is made, changed or removed until this is false again. Deleting a suspended set deletes nothing in Octopus."
                interval:
                  type: string
                  maxLength: 20
                  pattern: ^([0-9]{1,5}[hms])+$
                  description: "How often the generators are read again. Default: 10m."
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
                rows:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: How many rows there are.
                readyRows:
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                  description: How many have all their resources up to date and ready.
                summary:
                  type: string
                  description: Ready out of total.
                connection:
                  type: object
                  required:
                    - name
                  description: The default connection that tenants were last read through.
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
                policies:
                  type: array
                  description: Digests of the parts of the spec that gave the resources their present policies.
                  items:
                    type: string
                failures:
                  type: array
                  description: The first failures.
                  items:
                    type: object
                    required:
                      - row
                      - resource
                      - message
                    description: A resource that is not ready, and needs attention.
                    properties:
                      row:
                        type: string
                        description: The row that it was made from.
                      resource:
                        type: string
                        description: Its kind and name.
                      message:
                        type: string
                        description: Why.
              default:
                observedGeneration: -1
