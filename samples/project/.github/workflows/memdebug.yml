# Runs the tests with validation on, sweeps their out-of-memory paths, and keeps the findings.
name: memdebug

on: [push, pull_request]

permissions:
  contents: read

env:
  # Write here where you get memdebug, ending in @TAG to pin it. A repository variable would not
  # do: pull requests from forks get none.
  MEMDEBUG_GIT_URL: ""

jobs:
  validate:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6

      - name: Install memdebug
        run: |
          : "${MEMDEBUG_GIT_URL:?write it at the top of this workflow}"
          sudo apt-get update
          sudo apt-get install --yes libclang-dev libjansson-dev python3-venv
          python3 -m venv "$RUNNER_TEMP/memdebug"
          "$RUNNER_TEMP/memdebug/bin/pip" install "git+$MEMDEBUG_GIT_URL"
          echo "$RUNNER_TEMP/memdebug/bin" >> "$GITHUB_PATH"

      - name: Build
        id: build
        run: |
          cmake --preset validate -Dmemdebug_DIR="$(memrewrite --print-cmake-dir)"
          cmake --build --preset validate

      - name: Test and sweep
        run: |
          export MEMDEBUG_OPTIONS="stack=16:suppressions='$PWD/memdebug.supp'"
          memdebug run --keep-status --report build/validate/tests.jsonl -- ctest --preset validate

      - name: Convert the findings
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        run: |
          mkdir -p reports
          memdebug report --format sarif build/validate/*.jsonl > reports/memdebug.sarif
          memdebug report --format junit build/validate/*.jsonl > reports/memdebug.junit.xml
          memdebug report --format html build/validate/*.jsonl > reports/memdebug.html

      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        with:
          name: memdebug-reports
          path: reports/
