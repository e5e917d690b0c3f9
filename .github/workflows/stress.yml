name: Stress

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:
    inputs:
      seed:
        description: The seed of a run to repeat. Without one, each run tries new cases.
        type: string

permissions:
  contents: read

jobs:
  stress:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    env:
      SEED: ${{ inputs.seed || github.run_number }}
    steps:
      - uses: actions/checkout@v4
        with:
          # Some of the writers are of a past release.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: sudo apt-get update && sudo apt-get install -y postgresql
      - run: npx -y pnpm@10.34.9 install --frozen-lockfile
      - run: npx -y pnpm@10.34.9 stress
