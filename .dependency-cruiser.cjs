const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });
const electron = 'node_modules/electron/';

module.exports = {
  forbidden: [
    forbid(
      'core-stands-alone',
      'app/ runs in every host, so it imports no other folder.',
      { path: '^app/' },
      { path: '^(main|preload|renderer|tests|scripts)/' },
    ),
    forbid(
      'no-node-outside-main',
      'Only main/ runs on Node.',
      { path: '^(app|preload|renderer)/' },
      { dependencyTypes: ['core'] },
    ),
    forbid(
      'no-node-packages-outside-main',
      'Packages that need Node belong to main/.',
      { path: '^(app|preload|renderer)/' },
      { path: 'node_modules/(better-sqlite3|ws|commander|tinyglobby|serialport)/' },
    ),
    forbid(
      'no-dom-packages-outside-renderer',
      'Only renderer/ has a DOM.',
      { path: '^(app|main|preload)/' },
      { path: 'node_modules/(svelte|uplot|@lucide)/' },
    ),
    forbid(
      'electron-in-its-host',
      'The command line and serve run on plain Node, where importing Electron starts a download.',
      { pathNot: '^(main/hosts/electron|preload)/' },
      { path: `${electron}|^main/hosts/electron/` },
    ),
    forbid(
      'main-knows-no-window',
      'main/ talks to the window through the contract alone.',
      { path: '^main/' },
      { path: '^(preload|renderer|tests|scripts)/' },
    ),
    forbid(
      'preload-is-a-bridge',
      'preload/ imports the contract and Electron, nothing else.',
      { path: '^preload/' },
      { pathNot: `^(preload|app/contract)/|${electron}` },
    ),
    forbid(
      'renderer-uses-channels',
      'renderer/ reaches main/ through channels.',
      { path: '^renderer/' },
      { path: '^(main|preload|tests|scripts)/' },
    ),
    forbid(
      'views-share-widgets',
      'A view uses the shell and the widgets, never another view.',
      { path: '^renderer/views/([^/]+)/' },
      { path: '^renderer/views/', pathNot: '^renderer/views/$1/' },
    ),
    forbid(
      'no-cycles',
      'Modules that need each other at run time are one module. A component may hold itself.',
      { path: '^(.+)$' },
      { circular: true, pathNot: '^$1$', viaOnly: { dependencyTypesNot: ['type-only'] } },
    ),
    forbid('no-unresolved', 'The import names nothing.', {}, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['svelte', 'import', 'require', 'node', 'default'],
    },
  },
};
