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
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14" # the newest that FoundryPlanner runs on; older ones get no more Windows builds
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
          Start-Process "$folder\foundryplanner-window.exe"
          $setup = Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait -PassThru
          if (-not $setup.ExitCode) { throw "The setup ran over an open window" }
          Run "$folder\foundryplanner.exe" --version
          Get-Process foundryplanner-window | Stop-Process -PassThru | Wait-Process
          Run "$folder\uninstall.exe" /S
          if (Test-Path "$folder\_internal") { throw "The uninstaller left the program behind" }
      - uses: actions/upload-artifact@v7
        with:
          name: windows-installer
          path: dist/*-setup.exe
