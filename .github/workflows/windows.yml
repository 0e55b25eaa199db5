name: Windows installer

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: windows-2022
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install nsis --yes --no-progress
      - run: python installer/build.py
      - name: Install, self-test both programs, and uninstall
        shell: pwsh
        run: |
          function Run($program, $argument) {
            $process = Start-Process $program -ArgumentList $argument -Wait -PassThru -NoNewWindow
            if ($process.ExitCode) { throw "$program $argument ended with $($process.ExitCode)" }
          }
          $folder = "$env:LOCALAPPDATA\Programs\FoundryPlanner"
          Run (Get-Item dist\*-setup.exe).FullName /S
          Run "$folder\foundryplanner.exe" self-test
          Run "$folder\foundryplanner-window.exe" self-test
          Run "$folder\uninstall.exe" /S
          if (Test-Path "$folder\_internal") { throw "The uninstaller left the program behind" }
      - uses: actions/upload-artifact@v4
        with:
          name: windows-installer
          path: dist/*-setup.exe
