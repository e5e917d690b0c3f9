name: CI

on:
  pull_request:
  # A push to main gets here through the release workflow.
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # The check of public types and the tests of mixed versions read past releases.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: echo "NODE24=$(command -v node)" >> "$GITHUB_ENV"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: sudo apt-get update && sudo apt-get install -y pgbouncer postgresql
      - run: .ci/run
        env:
          CHROMIUM: /usr/bin/google-chrome
