name: Bug report
description: The operator or a command did something wrong
labels: [bug]
body:
  - type: markdown
    attributes:
      value: If a secret leaked, or a namespace got past its grant, report it privately on the Security tab instead.
  - type: textarea
    id: what
    attributes:
      label: What happened, and what did you expect?
      description: Include the command's output, or that of `kubectl describe` for the resource.
    validations:
      required: true
  - type: textarea
    id: manifests
    attributes:
      label: The smallest manifests that show it
      description: Leave out Secrets.
      render: yaml
  - type: textarea
    id: doctor
    attributes:
      label: The report of doctor
      description: >-
        Run `octopus-operator doctor -f PATH` with the same server and key. It only reads. Its report names your server
        and some objects, so look it over first. If the fault needs no server, say so.
      render: text
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions
      description: Of octopus-operator, and of Kubernetes if the operator is involved.
    validations:
      required: true
