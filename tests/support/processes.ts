import { execFileSync } from 'node:child_process';

/** The ids of the living children of a process whose command line holds this text. */
export function childrenOf(parent, text) {
  const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' });
  return rows.split('\n').flatMap((row) => {
    const [pid, ppid] = row.trim().split(/\s+/).map(Number);
    return ppid === parent && row.includes(text) ? [pid] : [];
  });
}
