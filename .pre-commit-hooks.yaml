- id: octopus-lint
  name: Lint Octopus manifests
  description: Finds the mistakes that a deployment would meet. Needs no server.
  language: node
  entry: octopus-operator lint
  # Resources refer to each other, so the whole folder is read. For another folder, set both args and files.
  args: [-f, octopus]
  files: ^octopus/
  pass_filenames: false
