/** Who a party is, as the daemon knows it. A party is an app's process or thread, or one `connect()`. */
export interface Identity {
  readonly party: number;
  readonly uid: number;
  /** 0 for an outside program whose pid the daemon cannot confirm. */
  readonly pid: number;
  readonly packageName: string | null;
  readonly permissions: readonly string[];
  /** Set for a party that may end while its process lives on. */
  readonly kind?: 'thread' | 'context' | undefined;
}

export const SYSTEM_PARTY = 0;
export const SYSTEM_UID = 1000;
export const OUTSIDER_UID = 9999;

export const SYSTEM_IDENTITY: Identity = {
  party: SYSTEM_PARTY,
  uid: SYSTEM_UID,
  pid: 0,
  packageName: 'android',
  permissions: [],
};

export function describeParty({ party, pid, packageName, kind }: Identity): string {
  if (party === SYSTEM_PARTY) return 'system_server';
  const program = `${packageName ?? 'an outside program'}${pid === 0 ? '' : ` (pid ${pid})`}`;
  return kind === 'thread' ? `a thread of ${program}` : program;
}

/** Says no more than a closed link shows. Null stands for a party that was gone before it could be introduced. */
export function describeEnd(identity: Identity | null): string {
  if (identity === null) return 'the process, thread or context that owned it has ended';
  const ending = { thread: 'has ended', context: 'has closed its context or exited', process: 'has gone' };
  return `${describeParty(identity)} ${ending[identity.kind ?? 'process']}`;
}

export function holdsPermission({ uid, permissions }: Identity, permission: string): boolean {
  return uid === SYSTEM_UID || permissions.includes(permission);
}

const NOBODY: Identity = { party: -1, uid: OUTSIDER_UID, pid: process.pid, packageName: null, permissions: [] };
const openIdentities = new Set<Identity>();

/** This thread's own identity: that of its oldest open context. */
export function ownIdentity(): Identity {
  return openIdentities.values().next().value ?? NOBODY;
}

/** Returns the function that gives it up. */
export function assumeIdentity(identity: Identity): () => void {
  openIdentities.add(identity);
  return () => openIdentities.delete(identity);
}
