# Runs the tests with validation on, sweeps their out-of-memory paths, and keeps the findings.
# Set the repository variable MEMDEBUG_GIT_URL to where you get memdebug, ending in @TAG to pin it.
name: memdebug

on: [push, pull_request]

permissions:
  contents: read

jobs:
  validate:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4

      - name: Install memdebug
        env:
          MEMDEBUG_GIT_URL: ${{ vars.MEMDEBUG_GIT_URL }}
        run: |
          sudo apt-get update
          sudo apt-get install --yes libclang-dev libjansson-dev python3-venv
          python3 -m venv "$RUNNER_TEMP/memdebug"
          "$RUNNER_TEMP/memdebug/bin/pip" install "git+${MEMDEBUG_GIT_URL:?is not set}"
          echo "$RUNNER_TEMP/memdebug/bin" >> "$GITHUB_PATH"

      - name: Build
        id: build
        run: |
          cmake --preset validate -Dmemdebug_DIR="$(memrewrite --print-cmake-dir)"
          cmake --build --preset validate

      - name: Test and sweep
        run: |
          ctest --preset validate

      - name: Convert the findings
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        run: |
          mkdir -p reports
          memdebug report --format sarif build/validate/*.jsonl > reports/memdebug.sarif
          memdebug report --format junit build/validate/*.jsonl > reports/memdebug.junit.xml
          memdebug report --format html build/validate/*.jsonl > reports/memdebug.html

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        with:
          name: memdebug-reports
          path: reports/
