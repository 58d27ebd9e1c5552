# Lints each pull request, and shows in a comment what merging it would change in Octopus. Copy it to .github/workflows/.
# The key must be one that can only read. The namespace and installation are those under which the files are applied.
on: {pull_request: {paths: ['octopus/**']}}
permissions: {contents: read, pull-requests: write}
concurrency: {group: 'octopus-${{ github.ref }}', cancel-in-progress: true}
jobs:
  octopus:
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/octopus-operator@v0.2.0
        with: {path: octopus, namespace: octopus, installation: production,
          url: '${{ vars.OCTOPUS_URL }}', api-key: '${{ secrets.OCTOPUS_READ_API_KEY }}'}
