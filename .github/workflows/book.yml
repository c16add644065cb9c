name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:

env:
  SHIPCALC_DATA: ~/outside-data
  SHIPCALC_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # The host of the outside sets limits requests, so each file is asked for only once.
      - id: outside
        uses: actions/cache/restore@v5
        with:
          path: ${{ env.SHIPCALC_DATA }}
          key: outside-${{ hashFiles('data/outside/files.csv') }}-whole
          restore-keys: outside-
      - id: fetch
        run: make fetch
      # Part of a download is kept too, for the next run to carry on from.
      - if: ${{ !cancelled() && steps.outside.outputs.cache-hit != 'true' }}
        uses: actions/cache/save@v5
        with:
          path: ${{ env.SHIPCALC_DATA }}
          key: outside-${{ hashFiles('data/outside/files.csv') }}-${{ steps.fetch.outcome == 'success' && 'whole' || format('{0}-{1}', github.run_id, github.run_attempt) }}
      - run: bash .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: _build/html

  # The README's commands, as a student types them: no outside data.
  macos:
    runs-on: macos-latest
    timeout-minutes: 90
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: brew install libomp
      - run: make book
      - run: make test

  windows:
    runs-on: windows-latest
    timeout-minutes: 90
    permissions:
      contents: read
    defaults:
      run:
        shell: cmd
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: py -3.13 -m shipcalc.publish.machine && py -3.13 -m venv .venv
      - run: call .venv\Scripts\activate && pip install -r requirements.txt -e .
      - run: call .venv\Scripts\activate && shipcalc book
      - run: call .venv\Scripts\activate && pytest

  # The site goes to a branch, because Colab can only open notebooks that are in the repository.
  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: site
          path: _build/html
      - name: Push the site to gh-pages
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          pipx run ghp-import --no-jekyll --no-history --push --force _build/html
