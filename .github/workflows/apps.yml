# Builds the self-contained apps and launches each one. This workflow has never been run.
name: Apps

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: windows-latest
            program: seizure-reviewer.exe
            archive: zip
          - os: macos-latest
            program: Seizure Reviewer.app/Contents/MacOS/seizure-reviewer
            archive: dmg
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install OpenMP for the boosters
        if: runner.os == 'macOS'
        run: brew install libomp
      - name: Build
        run: |
          python -m pip install ".[app]"
          python packaging/build_app.py
      - name: Launch the window, detect, export and report
        run: python packaging/check_install.py "dist/app/seizure-reviewer/${{ matrix.program }}"
      - uses: actions/upload-artifact@v4
        with:
          name: seizure-reviewer-${{ runner.os }}
          path: dist/*.${{ matrix.archive }}
          if-no-files-found: error
