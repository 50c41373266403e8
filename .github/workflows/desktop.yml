# Builds the installers, installs each, and starts the real Electron app on a sample crash.
name: Desktop

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: desktop-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  desktop:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-24.04
            display: xvfb-run --auto-servernum
          - os: macos-15
            display: ''
          - os: windows-2022
            display: ''
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      START_APP: ${{ matrix.display }} npx vitest run tests/install/desktop-app.test.ts
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm

      - name: Build the installers
        run: npm run dist
        env:
          # The signature is ad hoc, so a pull request can reach no secret through it.
          CSC_FOR_PULL_REQUEST: 'true'
      - uses: actions/upload-artifact@v7
        with:
          name: snout-${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*.AppImage
            dist/*.deb
            dist/*.dmg
            dist/*.exe

      - name: Start the deb
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb libasound2t64 ./dist/*.deb
          SNOUT_DESKTOP_APP=/opt/Snout/snout-workbench $START_APP
      - name: Start the AppImage
        if: runner.os == 'Linux'
        run: |
          image=$(realpath dist/*.AppImage)
          APPIMAGE_EXTRACT_AND_RUN=1 SNOUT_DESKTOP_APP=$image $START_APP
      - name: Start the dmg
        if: runner.os == 'macOS'
        run: |
          hdiutil attach -nobrowse -mountpoint "$RUNNER_TEMP/dmg" dist/*.dmg
          ditto "$RUNNER_TEMP/dmg/Snout.app" "$RUNNER_TEMP/Snout.app"
          codesign --verify --deep --strict "$RUNNER_TEMP/Snout.app"
          SNOUT_DESKTOP_APP=$RUNNER_TEMP/Snout.app/Contents/MacOS/Snout $START_APP
      - name: Run the Windows installer
        if: runner.os == 'Windows'
        shell: pwsh
        run: Start-Process -Wait -FilePath (Get-Item dist/*.exe).FullName -ArgumentList '/S'
      - name: Start the Windows app
        if: runner.os == 'Windows'
        run: SNOUT_DESKTOP_APP='C:\Program Files\Snout\Snout.exe' $START_APP

      # This comes after `npm run dist`, so it also shows that SQLite is still built for Node.
      - name: Download Electron for the checkout
        run: node scripts/download-electron.js
      - name: Allow its sandbox, as the manual says
        if: runner.os == 'Linux'
        run: |
          sudo chown root:root node_modules/electron/dist/chrome-sandbox
          sudo chmod 4755 node_modules/electron/dist/chrome-sandbox
      - name: Start the checkout
        run: SNOUT_DESKTOP_APP=checkout $START_APP
