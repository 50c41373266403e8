appId: dev.snout.workbench
productName: Snout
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
  category: Development
  maintainer: The Snout authors
deb:
  # The AppImage installs nothing: its users copy this file themselves.
  fpm: [resources/linux/70-snout.rules=/usr/lib/udev/rules.d/70-snout.rules]
mac:
  target: dmg
  category: public.app-category.developer-tools
win:
  target: nsis
nsis:
  # File associations need an installation for all users.
  perMachine: true
  oneClick: false
