import { BaseSequencer } from 'vitest/node';

const LONG = /tests\/(install|kernel|e2e|firmware|docs|app\/firmware\/symbols)\/|kills\.test/;

/** A long file that starts last would leave the other cores idle. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) => Number(LONG.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}
