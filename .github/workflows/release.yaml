# Pushing the tag vX.Y.Z publishes the image and the chart to this repository's packages, makes a GitHub release,
# and publishes the command to npm. For that, name this workflow as the package's trusted publisher there.
name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/ci.yaml

  publish:
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
      packages: write
      id-token: write # for keyless signing, and for npm
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false
      - uses: azure/setup-helm@v4
      - uses: sigstore/cosign-installer@v3
      - uses: docker/setup-buildx-action@v3
      - uses: docker/login-action@v3
        with:
          registry: ghcr.io
          username: ${{ github.actor }}
          password: ${{ github.token }}

      - name: Name the release
        run: |
          version=${GITHUB_REF_NAME#v}
          if [ "$version" != "$(node -p "require('./package.json').version")" ]; then
            echo "::error::The tag $GITHUB_REF_NAME is not the version in package.json."
            exit 1
          fi
          {
            echo "VERSION=$version"
            echo "IMAGE=ghcr.io/${GITHUB_REPOSITORY,,}"
            echo "CHARTS=ghcr.io/${GITHUB_REPOSITORY_OWNER,,}/charts"
          } >> "$GITHUB_ENV"

      - name: Publish the image
        id: image
        uses: docker/build-push-action@v6
        with:
          context: .
          platforms: linux/amd64,linux/arm64
          push: true
          tags: ${{ env.IMAGE }}:${{ env.VERSION }}
          labels: |
            org.opencontainers.image.source=${{ github.server_url }}/${{ github.repository }}
            org.opencontainers.image.revision=${{ github.sha }}
            org.opencontainers.image.version=${{ env.VERSION }}
          sbom: true
          provenance: mode=max

      - name: Package the chart, the command, the CRDs and the schemas
        run: |
          npm ci --ignore-scripts
          # npm checks a package's provenance against this field.
          npm pkg set "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
          npx tsx scripts/package-release.ts "$IMAGE" release

      - name: Publish the chart, and sign it and the image
        shell: bash
        env:
          IMAGE_DIGEST: ${{ steps.image.outputs.digest }}
        run: |
          helm push "release/octopus-operator-chart-$VERSION.tgz" "oci://$CHARTS" 2>&1 | tee push.log
          cosign sign --yes "$IMAGE@$IMAGE_DIGEST"
          cosign sign --yes "$CHARTS/octopus-operator@$(awk '/^Digest:/ { print $2 }' push.log)"

      - name: Make the GitHub release
        env:
          GH_TOKEN: ${{ github.token }}
        run: >-
          gh release create "$GITHUB_REF_NAME" release/* --verify-tag --generate-notes
          --prerelease=${{ contains(github.ref_name, '-') }}

      - name: Publish the command to npm
        run: >-
          npm publish "./release/octopus-operator-$VERSION.tgz" --provenance --access public
          --tag ${{ contains(github.ref_name, '-') && 'next' || 'latest' }}
