/** Who a party is, as the daemon knows it. A party is an app's process or thread, or one `connect()`. */
export interface Identity {
  readonly party: number;
  readonly uid: number;
  /** 0 for an outside program whose pid the daemon cannot confirm. */
  readonly pid: number;
  readonly packageName: string | null;
  readonly permissions: readonly string[];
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

export function describeParty({ party, pid, packageName }: Identity): string {
  if (party === SYSTEM_PARTY) return 'system_server';
  return `${packageName ?? 'an outside program'}${pid === 0 ? '' : ` (pid ${pid})`}`;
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
