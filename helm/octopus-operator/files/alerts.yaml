groups:
  - name: octopus-operator
    rules:
      - alert: OctopusOperatorNoLeader
        expr: (sum(octopus_operator_leader{job="$JOB"}) or vector(0)) < $SHARDS
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Changes are not reaching Octopus
          description: A shard of the operator has no leader. Check its pods, and their logs for Lease errors.
      - alert: OctopusNamespaceNotServed
        expr: min by (namespace) (octopus_operator_namespace_up{job="$JOB"}) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The operator cannot read one of its namespaces
          description: Restore its Role in {{ $labels.namespace }}, or take that namespace out of watchNamespaces.
      - alert: OctopusConnectionDown
        expr: max by (kind, namespace, name) (octopus_operator_connection_up{job="$JOB"}) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: A connection to Octopus does not work
          description: The Ready condition of {{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} says why.
      - alert: OctopusApiKeyExpiring
        expr: min by (kind, namespace, name) (octopus_operator_api_key_expiry_timestamp_seconds{job="$JOB"}) - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: An API key expires within two weeks
          description: >-
            The key of {{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }}
            {{ if gt $value 0.0 }}expires in {{ $value | humanizeDuration }}{{ else }}has expired{{ end }}.
            Make a new one in Octopus, and put it in the connection's Secret.
      - alert: OctopusChangeFeedDown
        expr: >-
          max by (kind, namespace, name) (octopus_operator_change_feed_up{job="$JOB"}) == 0
          and max by (kind, namespace, name) (octopus_operator_connection_up{job="$JOB"}) == 1
        for: 30m
        labels: {severity: info}
        annotations:
          summary: Drift is found only by the periodic check
          description: >-
            {{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} cannot read the audit log.
            Give its Octopus user the EventView permission.
      - alert: OctopusResourcesNotReady
        expr: sum by (kind, namespace, reason) (octopus_operator_resources{job="$JOB", ready!="True", reason!="Suspended"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Resources are not in sync with Octopus
          description: >-
            {{ $value }} of kind {{ $labels.kind }} are not ready ({{ $labels.reason }}).
            List them with kubectl get {{ $labels.kind }} --namespace={{ $labels.namespace }}.
      - alert: OctopusResourcesSuspended
        expr: time() - min by (kind, namespace) (octopus_operator_suspended_since_timestamp_seconds{job="$JOB"}) > 86400
        labels: {severity: warning}
        annotations:
          summary: A pause has lasted over a day
          description: >-
            Git has not reached a suspended {{ $labels.kind }} in {{ $labels.namespace }} for {{ $value | humanizeDuration }}.
            Find it with kubectl octopus status, and resume it.
      - alert: OctopusResourcesDrifted
        expr: sum by (kind, namespace) (octopus_operator_drifted_resources{job="$JOB"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Octopus differs from Git
          description: "{{ $value }} of kind {{ $labels.kind }} in {{ $labels.namespace }} have drifted. Their status.drift lists the fields."
      - alert: OctopusUndeclaredParts
        expr: sum by (namespace) (octopus_operator_undeclared_parts{job="$JOB"}) > 0
        for: 30m
        labels: {severity: info}
        annotations:
          summary: Managed projects have parts that Git does not manage
          description: List them with kubectl octopus drift --namespace={{ $labels.namespace }}.
      - alert: OctopusDriftRecurring
        expr: sum by (kind, namespace, name) (increase(octopus_operator_drift_total{job="$JOB"}[1h])) > 5
        labels: {severity: warning}
        annotations:
          summary: Something keeps changing a managed object
          description: >-
            {{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} drifted more than five times in an hour.
            Its Events say who changed what. Move the change into Git, or list the field under spec.ignore.
      - alert: OctopusRateLimited
        expr: >-
          sum by (server) (rate(octopus_operator_octopus_requests_total{job="$JOB", code="429"}[10m]))
          / sum by (server) (rate(octopus_operator_octopus_requests_total{job="$JOB"}[10m])) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Octopus is refusing requests over its rate limit
          description: "{{ $labels.server }} answers {{ $value | humanizePercentage }} of requests with 429. Give the operator a user of its own."
      - alert: OctopusOperatorBacklog
        expr: octopus_operator_queue_depth{job="$JOB"} > 100
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The operator is not keeping up
          description: More than 100 resources have been waiting for half an hour. Lengthen spec.interval, or add a shard.
