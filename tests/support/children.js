import { existsSync, readdirSync, readFileSync } from 'node:fs';

export const HAS_PROC = existsSync('/proc/self/stat');

/** The parent of a running process, and when it began. Null for one that is gone or a zombie. Needs /proc. */
export function statOf(pid) {
  try {
    const [state, parent, ...fields] = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ').at(-1).split(' ');
    return state === 'Z' ? null : { parent: Number(parent), birth: fields[17] };
  } catch {
    return null;
  }
}

/** The pids of a process's running children, whether it knows of them or not. None without /proc. */
export function childrenOf(parent) {
  const pids = HAS_PROC ? readdirSync('/proc').map(Number).filter(Number.isInteger) : [];
  return pids.filter((pid) => statOf(pid)?.parent === parent);
}
