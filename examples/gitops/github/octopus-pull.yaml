# Turns edits made in Octopus, to resources under driftPolicy: Report, into one pull request that names who changed what.
# Copy it to .github/workflows/, allow GitHub Actions to create pull requests in the repository's settings, and set:
#   variable OCTOPUS_OPERATOR_PACKAGE   the URL of the package attached to an octopus-operator release
#   variable OCTOPUS_URL
#   secret   OCTOPUS_READ_API_KEY       a key that can only read, with EventView for the names
name: Octopus pull

on:
  schedule:
    - cron: '17 * * * *'
  workflow_dispatch:

permissions: {}

concurrency:
  group: octopus-pull

jobs:
  pull:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
      pull-requests: write
    steps:
      - name: Install
        env:
          PACKAGE: ${{ vars.OCTOPUS_OPERATOR_PACKAGE }}
        run: |
          curl --fail --silent --show-error --location --output "$RUNNER_TEMP/octopus-operator.tgz" "$PACKAGE"
          npm install --global --ignore-scripts "$RUNNER_TEMP/octopus-operator.tgz"
      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - name: Pull
        env:
          OCTOPUS_URL: ${{ vars.OCTOPUS_URL }}
          OCTOPUS_API_KEY: ${{ secrets.OCTOPUS_READ_API_KEY }}
        # The namespace and installation are those under which the operator applies these files.
        # 1 means that some differences were left, which the description lists.
        run: |
          octopus-operator pull -f octopus --namespace octopus --installation production --drift-policy Report \
            --format markdown > "$RUNNER_TEMP/pull.md" || test $? -eq 1
          cat "$RUNNER_TEMP/pull.md" >> "$GITHUB_STEP_SUMMARY"

      # The description travels as a file, so that no shell or expression ever reads it.
      - name: Propose
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          branch="octopus-pull/$GITHUB_REF_NAME"
          bot='41898282+github-actions[bot]@users.noreply.github.com'
          gh auth setup-git
          # A fork may have a branch of the same name.
          number=$(gh pr list --head "$branch" --state open --json number,isCrossRepository \
            --jq '[.[] | select(.isCrossRepository | not)][0].number // empty')

          proposed=''
          if [ -n "$number" ]; then
            git fetch --quiet --depth 1 origin "refs/heads/$branch"
            proposed=$(git rev-parse FETCH_HEAD)
            if [ "$(git log -1 --format=%ce "$proposed")" != "$bot" ]; then
              echo "::notice::Someone has added to pull request $number, so it is left as it is."
              exit 0
            fi
          fi

          git add --all octopus
          if git diff --cached --quiet; then
            [ -z "$number" ] || gh pr close "$number" --delete-branch --comment 'There is nothing left to pull.'
            exit 0
          fi

          title='Take over changes made in Octopus'
          git -c user.name='github-actions[bot]' -c user.email="$bot" commit --quiet --message "$title"
          if [ -z "$proposed" ]; then
            git push --quiet --force origin "HEAD:refs/heads/$branch"
          elif ! git diff --quiet "$proposed" HEAD -- octopus; then
            git push --quiet --force-with-lease="$branch:$proposed" origin "HEAD:refs/heads/$branch"
          fi

          body="$RUNNER_TEMP/pull.md"
          if [ "$(wc -c < "$body")" -gt 65000 ]; then
            headline=$(head -n 1 "$body")
            run="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID"
            printf '%s\n\nToo long for a description. See [the summary](%s).\n' "$headline" "$run" > "$body"
          fi
          if [ -n "$number" ]; then
            gh pr edit "$number" --body-file "$body"
          else
            gh pr create --base "$GITHUB_REF_NAME" --head "$branch" --title "$title" --body-file "$body"
          fi
