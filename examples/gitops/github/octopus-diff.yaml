# Shows on each pull request what merging it would change in Octopus. Copy it to .github/workflows/, and set:
#   variable OCTOPUS_OPERATOR_PACKAGE   the URL of the package attached to an octopus-operator release
#   variable OCTOPUS_URL
#   secret   OCTOPUS_READ_API_KEY       a key that can only read: anyone who can push a branch can use it
name: Octopus diff

# Never pull_request_target, which would give a fork's files the key.
on:
  pull_request:
    paths: ['octopus/**']

permissions: {}

concurrency:
  group: octopus-diff-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  diff:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
      pull-requests: write
    steps:
      # Before the checkout, so that nothing in the pull request can configure npm.
      - name: Install
        env:
          PACKAGE: ${{ vars.OCTOPUS_OPERATOR_PACKAGE }}
        run: npm install --global --ignore-scripts "$PACKAGE"
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          # The checkout is the pull request merged, so its first parent is what it changes.
          fetch-depth: 2
      - name: Validate
        run: octopus-operator validate -f octopus --namespace octopus

      # Forks and Dependabot get no secrets, so they stop at validation.
      - name: Compare
        id: compare
        # Also after a failed validation, which is what removing every manifest gives.
        if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]' }}
        env:
          OCTOPUS_URL: ${{ vars.OCTOPUS_URL }}
          OCTOPUS_API_KEY: ${{ secrets.OCTOPUS_READ_API_KEY }}
        # The namespace and installation are those under which the operator applies these files. 1 means differences.
        run: |
          git worktree add --quiet --detach "$RUNNER_TEMP/base" HEAD^1
          mkdir -p octopus "$RUNNER_TEMP/base/octopus"
          octopus-operator diff -f octopus --base "$RUNNER_TEMP/base/octopus" \
            --namespace octopus --installation production --format markdown > "$RUNNER_TEMP/diff.md" || test $? -eq 1

      # The diff travels as a file, so that no shell or expression ever reads it.
      - name: Comment
        if: ${{ !cancelled() && steps.compare.outcome != 'skipped' }}
        env:
          GH_TOKEN: ${{ github.token }}
          MARKER: <!-- octopus-operator diff -->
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
