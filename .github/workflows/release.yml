name: Release

on:
  push:
    branches: [main]

concurrency: release

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  # Opens a pull request of new versions while there are changesets, and publishes once it is merged.
  release:
    needs: ci
    if: vars.X_REGISTRY != ''
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          registry-url: ${{ vars.X_REGISTRY }}
          scope: "@x"
      - run: npx -y pnpm@10.34.9 install --frozen-lockfile
      - uses: changesets/action@v1
        with:
          version: npx -y pnpm@10.34.9 release:version
          publish: npx -y pnpm@10.34.9 release:publish
          title: Version the packages
          commit: Version the packages
        env:
          GITHUB_TOKEN: ${{ secrets.GITHUB_TOKEN }}
          NODE_AUTH_TOKEN: ${{ secrets.X_REGISTRY_TOKEN }}
