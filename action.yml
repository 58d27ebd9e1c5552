name: Octopus preview
description: Lints Octopus manifests with annotations, and keeps what a pull request would change in Octopus in one comment
branding: { icon: git-pull-request, color: blue }

inputs:
  path:
    description: The folder of manifests.
    default: octopus
  url:
    description: The Octopus server.
  api-key:
    description: >-
      A key that can only read, since anyone who can push a branch can use it. Without one, as for a fork or Dependabot,
      the action only lints.
  namespace:
    description: The namespace in which the manifests are applied.
    default: default
  installation:
    description: The operator's installation name. Leave it out if the command line applies the manifests.
  variant:
    description: The variant that this server gets.
  github-token:
    description: Writes the comment.
    default: ${{ github.token }}

runs:
  using: composite
  steps:
    # In the action's own folder, so that nothing in the pull request can configure npm.
    - name: Install
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        npm run --silent build -- --cli-only
        ln -sf octopus-operator.js dist/octopus-operator
        echo "$PWD/dist" >> "$GITHUB_PATH"

    - uses: actions/checkout@v5
      with:
        persist-credentials: false
        # The checkout is the pull request merged, so its first parent is what it changes.
        fetch-depth: 2

    - name: Lint
      shell: bash
      env:
        FOLDER: ${{ inputs.path }}
        NAMESPACE: ${{ inputs.namespace }}
      run: octopus-operator lint -f "$FOLDER" --namespace "$NAMESPACE" --format github

    - name: Compare
      id: compare
      # Also after a failed lint, which is what removing every manifest gives. Never on pull_request_target, which would
      # give a fork's files the key.
      if: ${{ !cancelled() && github.event_name == 'pull_request' && inputs.api-key != '' }}
      shell: bash
      env:
        OCTOPUS_URL: ${{ inputs.url }}
        OCTOPUS_API_KEY: ${{ inputs.api-key }}
        FOLDER: ${{ inputs.path }}
        NAMESPACE: ${{ inputs.namespace }}
        INSTALLATION: ${{ inputs.installation }}
        VARIANT: ${{ inputs.variant }}
      # 1 means differences.
      run: |
        : > "$RUNNER_TEMP/diff.md"
        base=$(mktemp -d "$RUNNER_TEMP/base.XXXXXX")
        git worktree add --quiet --detach "$base" HEAD^1
        mkdir -p -- "$FOLDER" "$base/$FOLDER"
        octopus-operator diff -f "$FOLDER" --base "$base/$FOLDER" --namespace "$NAMESPACE" --format markdown \
          ${INSTALLATION:+--installation "$INSTALLATION"} ${VARIANT:+--variant "$VARIANT"} \
          > "$RUNNER_TEMP/diff.md" || test $? -eq 1

    # The diff travels as a file, so that no shell or expression ever reads it.
    - name: Comment
      if: ${{ !cancelled() && steps.compare.outcome != 'skipped' }}
      shell: bash
      env:
        GH_TOKEN: ${{ inputs.github-token }}
        MARKER: <!-- octopus-operator diff ${{ inputs.path }} ${{ inputs.variant }} -->
        NUMBER: ${{ github.event.pull_request.number }}
      run: |
        comment="$RUNNER_TEMP/diff.md"
        cat "$comment" >> "$GITHUB_STEP_SUMMARY"
        run="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID"
        if [ ! -s "$comment" ]; then
          echo "### Octopus: the comparison [failed]($run)" > "$comment"
        elif [ "$(wc -c < "$comment")" -gt 65000 ]; then
          headline=$(head -n 1 "$comment")
          printf '%s\n\nToo long for a comment. See [the summary](%s).\n' "$headline" "$run" > "$comment"
        fi
        # All workflows post as one user, so this one finds its own comment by the last line.
        printf '\n%s' "$MARKER" >> "$comment"
        issues="repos/$GITHUB_REPOSITORY/issues"
        ids=$(gh api --paginate "$issues/$NUMBER/comments" \
          --jq '.[] | select(.user.login == "github-actions[bot]" and (.body | endswith(env.MARKER))) | .id')
        if [ -n "$ids" ]; then
          gh api --method PATCH "$issues/comments/${ids%%[!0-9]*}" --field "body=@$comment" --silent
        else
          gh api --method POST "$issues/$NUMBER/comments" --field "body=@$comment" --silent
        fi
