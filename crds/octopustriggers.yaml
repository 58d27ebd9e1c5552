# Generated from src/api by `make generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: octopustriggers.octopus-operator.dev
spec:
  group: octopus-operator.dev
  names:
    kind: OctopusTrigger
    listKind: OctopusTriggerList
    plural: octopustriggers
    singular: octopustrigger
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
          description: "A trigger: one field says when it fires, and one what it does."
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: octopus-operator.dev/v1alpha1.
            kind:
              type: string
              description: OctopusTrigger.
            metadata:
              type: object
            spec:
              type: object
              required:
                - projectRef
              description: "A trigger: one field says when it fires, and one what it does."
              x-kubernetes-validations:
                - rule: "(has(self.schedule) ? 1 : 0) + (has(self.deploymentTarget) ? 1 : 0) + (has(self.feed) ? 1 : 0) + (has(self.git) ? 1 : 0) + (has(self.webhook) ? 1 : 0) == 1"
                  message: set exactly one of schedule, deploymentTarget, feed, git, webhook
                - rule: "(has(self.runRunbook) ? 1 : 0) + (has(self.deployLatestRelease) ? 1 : 0) + (has(self.deployNewRelease) ? 1 : 0) + (has(self.createRelease) ? 1 : 0) + (has(self.autoDeploy) ? 1 : 0) == 1"
                  message: set exactly one of runRunbook, deployLatestRelease, deployNewRelease, createRelease, autoDeploy
                - rule: "!has(self.schedule) || has(self.runRunbook) || has(self.deployLatestRelease) || has(self.deployNewRelease)"
                  message: a schedule trigger goes with runRunbook or deployLatestRelease or deployNewRelease
                - rule: "!has(self.deploymentTarget) || has(self.autoDeploy) || has(self.runRunbook)"
                  message: a deploymentTarget trigger goes with autoDeploy or runRunbook
                - rule: "!has(self.feed) || has(self.createRelease)"
                  message: a feed trigger goes with createRelease
                - rule: "!has(self.git) || has(self.createRelease)"
                  message: a git trigger goes with createRelease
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
                disabled:
                  type: boolean
                  description: It does not fire.
                schedule:
                  type: object
                  description: Fire on a schedule.
                  x-kubernetes-validations:
                    - rule: "(has(self.cron) ? 1 : 0) + (has(self.daily) ? 1 : 0) + (has(self.continuous) ? 1 : 0) + (has(self.monthly) ? 1 : 0) == 1"
                      message: set exactly one of cron, daily, continuous, monthly
                  properties:
                    timezone:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: 'A time zone id that the server knows, such as "GMT Standard Time". Default: UTC.'
                    cron:
                      type: string
                      maxLength: 200
                      pattern: ^\S+( +\S+){4,5}$
                      description: A cron expression. Of six fields, the first is seconds.
                    daily:
                      type: object
                      required:
                        - startTime
                      description: Once a day.
                      properties:
                        startTime:
                          type: string
                          pattern: ^([01][0-9]|2[0-3]):[0-5][0-9]$
                          description: When, as "HH:MM".
                        daysOfWeek:
                          minItems: 1
                          maxItems: 7
                          type: array
                          description: "The days on which it fires. Default: every day."
                          items:
                            type: string
                            enum:
                              - Monday
                              - Tuesday
                              - Wednesday
                              - Thursday
                              - Friday
                              - Saturday
                              - Sunday
                    continuous:
                      type: object
                      description: Several times a day.
                      x-kubernetes-validations:
                        - rule: "(has(self.hourInterval) ? 1 : 0) + (has(self.minuteInterval) ? 1 : 0) == 1"
                          message: set exactly one of hourInterval, minuteInterval
                      properties:
                        hourInterval:
                          type: integer
                          minimum: 1
                          maximum: 24
                          description: Every so many hours.
                        minuteInterval:
                          type: integer
                          minimum: 1
                          maximum: 1440
                          description: Every so many minutes.
                        runAfter:
                          type: string
                          pattern: ^([01][0-9]|2[0-3]):[0-5][0-9]$
                          description: The first time of the day, 00:00 by default, as "HH:MM".
                        runUntil:
                          type: string
                          pattern: ^([01][0-9]|2[0-3]):[0-5][0-9]$
                          description: The last time of the day, 23:59 by default, as "HH:MM".
                        daysOfWeek:
                          minItems: 1
                          maxItems: 7
                          type: array
                          description: "The days on which it fires. Default: every day."
                          items:
                            type: string
                            enum:
                              - Monday
                              - Tuesday
                              - Wednesday
                              - Thursday
                              - Friday
                              - Saturday
                              - Sunday
                    monthly:
                      type: object
                      required:
                        - startTime
                      description: Once a month.
                      x-kubernetes-validations:
                        - rule: "(has(self.dateOfMonth) ? 1 : 0) + (has(self.dayOfWeek) ? 1 : 0) == 1"
                          message: set exactly one of dateOfMonth, dayOfWeek
                        - rule: "(has(self.dateOfMonth) ? 1 : 0) + (has(self.dayNumberOfMonth) ? 1 : 0) <= 1"
                          message: set at most one of dateOfMonth, dayNumberOfMonth
                      properties:
                        startTime:
                          type: string
                          pattern: ^([01][0-9]|2[0-3]):[0-5][0-9]$
                          description: When, as "HH:MM".
                        dateOfMonth:
                          type: string
                          pattern: ^([1-9]|[12][0-9]|3[01]|L)$
                          description: 'On this date: "1" to "31", or "L" for the last day.'
                        dayOfWeek:
                          type: string
                          enum:
                            - Monday
                            - Tuesday
                            - Wednesday
                            - Thursday
                            - Friday
                            - Saturday
                            - Sunday
                          description: On this day of the week.
                        dayNumberOfMonth:
                          type: string
                          enum:
                            - "1"
                            - "2"
                            - "3"
                            - "4"
                            - L
                          description: 'Which such day; L is the last. Default: "1".'
                  x-kubernetes-map-type: atomic
                deploymentTarget:
                  type: object
                  description: Fire on events of deployment targets. An empty list matches all.
                  properties:
                    environments:
                      maxItems: 1000
                      type: array
                      description: Targets in these environments.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    targetTags:
                      maxItems: 1000
                      type: array
                      description: Targets with these tags.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    eventGroups:
                      maxItems: 1000
                      type: array
                      description: Groups of events, such as MachineAvailableForDeployment.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    eventCategories:
                      maxItems: 1000
                      type: array
                      description: Single events, such as MachineAdded.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                  x-kubernetes-map-type: atomic
                feed:
                  type: object
                  required:
                    - packages
                  description: Fire when an external feed has a new version of a package.
                  properties:
                    packages:
                      minItems: 1
                      maxItems: 1000
                      type: array
                      description: What to watch.
                      items:
                        type: object
                        required:
                          - step
                        description: A package of the deployment process.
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
                    - sources
                  description: Fire on a commit to a repository that a step reads.
                  properties:
                    sources:
                      minItems: 1
                      maxItems: 100
                      type: array
                      description: What to watch.
                      items:
                        type: object
                        required:
                          - step
                        description: A Git dependency of the deployment process.
                        properties:
                          step:
                            type: string
                            minLength: 1
                            maxLength: 200
                            description: Name or slug of the step, or of the child step.
                          gitDependency:
                            type: string
                            maxLength: 500
                            description: "Name of the dependency. Default: the step's primary one."
                          includeFilePaths:
                            maxItems: 1000
                            type: array
                            description: Only changes to these paths count.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                          excludeFilePaths:
                            maxItems: 1000
                            type: array
                            description: Changes to these paths do not count.
                            items:
                              type: string
                              minLength: 1
                              maxLength: 500
                  x-kubernetes-map-type: atomic
                webhook:
                  type: object
                  description: Fire when its address is called.
                  properties:
                    secret:
                      type: object
                      description: The secret that callers give.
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
                    requireApiKey:
                      type: boolean
                      description: Callers need an API key.
                  x-kubernetes-map-type: atomic
                runRunbook:
                  type: object
                  required:
                    - environments
                  description: Run the published snapshot of a runbook.
                  x-kubernetes-validations:
                    - rule: "(has(self.runbook) ? 1 : 0) + (has(self.runbookTags) ? 1 : 0) == 1"
                      message: set exactly one of runbook, runbookTags
                    - rule: "(has(self.promptedValues) ? 1 : 0) + (has(self.runbookTags) ? 1 : 0) <= 1"
                      message: set at most one of promptedValues, runbookTags
                  properties:
                    runbook:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: A runbook of this project.
                    runbookTags:
                      minItems: 1
                      maxItems: 1000
                      type: array
                      description: Run those with these tags instead, as "Set/Tag".
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    environments:
                      minItems: 1
                      maxItems: 1000
                      type: array
                      description: Where to run it.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    promptedValues:
                      type: object
                      description: Values for its prompted variables, by name. They are not secret. When left out, they stay as they are.
                      maxProperties: 500
                      additionalProperties:
                        type: string
                        maxLength: 1000000
                        nullable: true
                    tenants:
                      maxItems: 1000
                      type: array
                      description: For these tenants.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    tenantTags:
                      maxItems: 1000
                      type: array
                      description: For tenants with these tags, as "Set/Tag".
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                  x-kubernetes-map-type: atomic
                deployLatestRelease:
                  type: object
                  required:
                    - sourceEnvironments
                    - destinationEnvironment
                  description: Deploy the latest release of some environments to another.
                  properties:
                    sourceEnvironments:
                      minItems: 1
                      maxItems: 1000
                      type: array
                      description: Where to look for the release.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    destinationEnvironment:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Where to deploy it.
                    redeploy:
                      type: boolean
                      description: Deploy it even when it is already there.
                    channel:
                      type: string
                      maxLength: 500
                      description: Only releases of this channel.
                    tenants:
                      maxItems: 1000
                      type: array
                      description: For these tenants.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    tenantTags:
                      maxItems: 1000
                      type: array
                      description: For tenants with these tags, as "Set/Tag".
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                  x-kubernetes-map-type: atomic
                deployNewRelease:
                  type: object
                  required:
                    - environment
                  description: Create a release, and deploy it.
                  properties:
                    environment:
                      type: string
                      minLength: 1
                      maxLength: 200
                      description: Where to deploy it.
                    channel:
                      type: string
                      maxLength: 500
                      description: "The channel of the release. Default: the project's default channel."
                    gitRef:
                      type: string
                      maxLength: 500
                      description: In a Config as Code project, the branch or tag to release.
                    tenants:
                      maxItems: 1000
                      type: array
                      description: For these tenants.
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                    tenantTags:
                      maxItems: 1000
                      type: array
                      description: For tenants with these tags, as "Set/Tag".
                      items:
                        type: string
                        minLength: 1
                        maxLength: 500
                  x-kubernetes-map-type: atomic
                createRelease:
                  type: object
                  description: Create a release.
                  properties:
                    channel:
                      type: string
                      maxLength: 500
                      description: "The channel of the release. Default: the project's default channel."
                  x-kubernetes-map-type: atomic
                autoDeploy:
                  type: object
                  description: Bring the target up to date with the current release.
                  properties:
                    redeploy:
                      type: boolean
                      description: Deploy even when the target already has it.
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
