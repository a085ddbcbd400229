name: Weekly

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: cargo install --locked cargo-fuzz
      - run: scripts/fuzz 300
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failing-inputs
          path: .fuzz/artifacts
          include-hidden-files: true

  fresh-seed:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      image: rust:1.95-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v5
      - run: scripts/test-fresh

  audit:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: cargo install --locked cargo-deny
      - run: scripts/audit
