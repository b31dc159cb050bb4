import { ownIdentity, SYSTEM_UID } from './identity.ts';

/** What `Binder.getCallingUid()` and `getCallingPid()` are compared with. */
export const Process = {
  SYSTEM_UID,
  myPid(): number {
    return process.pid;
  },
  /** The daemon's number for this app, whoever is calling. */
  myUid(): number {
    return ownIdentity().uid;
  },
} as const;
