version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
    # Gives a bad release time to be withdrawn.
    cooldown: { default-days: 7 }
    groups:
      tools: { dependency-type: development, update-types: [minor, patch] }
      libraries: { dependency-type: production, update-types: [minor, patch] }
    ignore:
      # The types follow the oldest Node.js that the command runs on.
      - { dependency-name: '@types/node', update-types: ['version-update:semver-major'] }
  - package-ecosystem: github-actions
    directory: /
    schedule: { interval: monthly }
    groups:
      actions: { patterns: ['*'] }
  - package-ecosystem: docker
    directory: /
    schedule: { interval: monthly }
