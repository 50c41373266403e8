appId: dev.snout.workbench
productName: Snout
# Snout does not update itself, so no update server is written into the app.
publish: null
directories:
  buildResources: resources/icons
files:
  - out/**
  - resources/**
  - '!out/package/**'
  - '!out/main/*.v8'
extraResources:
  - LICENSE
  - NOTICE.md
  - docs
  - native/kit
# A .deb must name a home page, and Snout's is its manual.
extraMetadata:
  homepage: file:///opt/Snout/resources/docs/
# The samples are read as ordinary files and folders.
asarUnpack:
  - resources/**
  - '**/*.node'
# better-sqlite3 has no prebuilt binary for this Electron, and Node's would be packed in its place.
buildDependenciesFromSource: true

fileAssociations:
  - ext: snapshot
    name: Pigweed snapshot
    description: Pigweed snapshot
    mimeType: application/x-pigweed-snapshot
    role: Viewer
  - ext: elf
    name: Firmware
    description: Firmware with symbols
    mimeType: application/x-firmware-elf
    role: Viewer
    rank: Alternate
  - ext: snoutcap
    name: Snout capture
    description: Snout capture
    mimeType: application/x-snout-capture
    role: Viewer
  - ext: svd
    name: Register map
    description: CMSIS-SVD register map
    mimeType: application/x-cmsis-svd
    role: Viewer
    rank: Alternate

linux:
  target: [AppImage, deb]
  executableName: snout-workbench
  # The desktop matches a window to its icon by the desktopName of package.json.
  syncDesktopName: true
  category: Development
  maintainer: The Snout authors
appImage:
  # The default is --no-sandbox. Without it, the launcher adds that only where no sandbox can start.
  executableArgs: []
deb:
  # The AppImage installs nothing: its users copy this file themselves.
  fpm: [resources/linux/70-snout.rules=/usr/lib/udev/rules.d/70-snout.rules]
mac:
  target: dmg
  category: public.app-category.developer-tools
  # An ad-hoc signature. Without any, a Mac with Apple silicon says that the app is damaged.
  identity: '-'
  # Only notarising needs it, and it refuses libraries that have an ad-hoc signature.
  hardenedRuntime: false
win:
  target: nsis
nsis:
  # File associations need an installation for all users.
  perMachine: true
  oneClick: false
