import { altered } from './snapshots.ts';

export const MARKUP = `</td></pre></title><img src=x onerror="alert(1)"><script>alert('&amp;')</script>`;

/** A crash with markup in every text that a device chooses. */
export const hostileSnapshot = () =>
  altered('assert-block', (snapshot) => {
    snapshot.metadata.deviceName = `device ${MARKUP}`;
    snapshot.metadata.softwareVersion = `version ${MARKUP}`;
    snapshot.metadata.reason = `reason ${MARKUP}`;
    for (const thread of snapshot.threads) thread.name = `thread ${MARKUP}`;
    snapshot.logs = [
      { message: `log ${MARKUP}`, module: `module ${MARKUP}`, file: `"><b>file/${MARKUP}` },
    ];
    snapshot.tags = [{ key: `key ${MARKUP}`, value: `tag ${MARKUP}` }];
  });

export const everything = (of, ...ids) => ({
  of,
  ids,
  withNotes: true,
  withSource: true,
  withVariables: true,
  withFirmware: true,
});
