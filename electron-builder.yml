appId: dev.snout.workbench
productName: Snout
directories:
  buildResources: resources/icons
files:
  - out/**
  - resources/**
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

linux:
  target: [AppImage, deb]
  executableName: snout-workbench
  category: Development
  maintainer: The Snout authors
mac:
  target: dmg
  category: public.app-category.developer-tools
win:
  target: nsis
nsis:
  # File associations need an installation for all users.
  perMachine: true
  oneClick: false
