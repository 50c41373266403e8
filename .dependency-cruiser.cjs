const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });
const electron = 'node_modules/electron/';

/** The rooms of app/ and main/, from the bottom. A room imports only from the rows below its own. */
const ROOMS = [
  ['base'],
  ['store'],
  ['firmware'],
  ['crash'],
  ['bench'],
  ['chips', 'workspace'],
  ['import', 'maintenance', 'package'],
  ['contract'],
  ['services'],
  ['hosts'],
];

const roomRules = ROOMS.flatMap((row, index) =>
  row.map((room) => {
    const allowed = [...ROOMS.slice(0, index).flat(), room];
    return forbid(
      `room-${room}`,
      `${room}/ may import only ${allowed.join(', ')}.`,
      { path: `^(app|main)/${room}/` },
      { path: '^(app|main)/', pathNot: `^(app|main)/(${allowed.join('|')})/` },
    );
  }),
);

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
      { path: 'node_modules/(better-sqlite3|ws|commander|yauzl|serialport)/' },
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
      { path: '^renderer/views/([^/]+/[^/]+)/' },
      { path: '^renderer/views/', pathNot: '^renderer/views/$1/' },
    ),
    forbid(
      'widgets-know-no-view',
      'The shell and the widgets serve every view, so they import none.',
      { path: '^renderer/(shell|widgets)/' },
      { path: '^renderer/views/' },
    ),
    forbid(
      'scripts-run-first',
      'scripts/ runs before anything is built, so it imports none of the product.',
      { path: '^scripts/' },
      { path: '^(app|main|preload|renderer|tests)/' },
    ),
    forbid(
      'no-cycles',
      'Modules that need each other at run time are one module. A component may hold itself.',
      { path: '^(.+)$' },
      { circular: true, pathNot: '^$1$', viaOnly: { dependencyTypesNot: ['type-only'] } },
    ),
    ...roomRules,
    forbid(
      'in-a-room',
      'Every file of app/ and main/ is in one of the rooms.',
      { path: '^(app|main)/', pathNot: `^(app|main)/(${ROOMS.flat().join('|')})/` },
      {},
    ),
    {
      ...forbid(
        'no-folder-cycles',
        'No two folders import each other, not even for a type.',
        { path: ['^(app|main)/[^/]+$', '^(app|main)/[^/]+/[^/]+$'] },
        { circular: true },
      ),
      scope: 'folder',
    },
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
