// Runs inside the guest, and prints a line for each case.
import { CASES } from './cases.ts';

for (const [name, run] of Object.entries(CASES)) {
  const failure = await run().then(
    () => null,
    (error) => String(error?.stack ?? error),
  );
  console.log(`RESULT ${JSON.stringify([name, failure])}`);
}
process.exit(0);
