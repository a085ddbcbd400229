name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  windows-wheel:
    runs-on: windows-2025
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: python -m pip wheel --no-deps --wheel-dir dist .
        env:
          MATURIN_PEP517_ARGS: --locked
      - run: python -m pip install dist/*.whl && python tools/dist/digests.py
      - uses: actions/upload-artifact@v4
        with:
          name: windows-wheel
          path: dist

  files:
    needs: windows-wheel
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      # It comes first, so that the checksums and the checks cover it.
      - uses: actions/download-artifact@v5
        with:
          name: windows-wheel
          path: dist
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: scripts/dist aarch64-unknown-linux-gnu
      - run: scripts/dist aarch64-apple-darwin
      - run: scripts/test dist
      - name: The tag is the version
        run: test -f "dist/randlink-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: actions/upload-artifact@v4
        with:
          name: files
          path: dist

  # The only job that may write runs none of the project's code, nor its dependencies'.
  draft:
    needs: files
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: files
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes "See CHANGELOG.md." dist/*
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
