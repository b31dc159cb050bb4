import { SecurityException } from '@nodebinder/client-sdk';
import { OUTSIDER_UID, SYSTEM_UID } from '@nodebinder/client-sdk/internal';
import { UNRESOLVED_PERMISSION } from '../manifest/schema.ts';
import type { Component } from './component.ts';

export const ROOT_UID = 0;
export const FIRST_APP_UID = 10000;
export const FIRST_ISOLATED_UID = 99000;

/** Who is asking, as the daemon knows it. */
export interface Caller {
  readonly uid: number;
  readonly packageName: string | null;
  readonly permissions: ReadonlySet<string>;
}

/** The daemon itself. It passes every check, so it needs no permissions. */
export const RECEIVE_BOOT_COMPLETED = 'android.permission.RECEIVE_BOOT_COMPLETED';

export const SYSTEM_CALLER: Caller = { uid: SYSTEM_UID, packageName: null, permissions: new Set() };
export const OUTSIDE_CALLER: Caller = { uid: OUTSIDER_UID, packageName: null, permissions: new Set() };

export function holdsPermission(caller: Caller, permission: string): boolean {
  return isSystem(caller) || caller.permissions.has(permission);
}

/** Throws a SecurityException unless the caller may reach the component. */
export function checkAccess(component: Component, caller: Caller): void {
  const reason = refusalOf(component, caller);
  if (reason === null) return;
  const who = caller.packageName ?? 'An outside program';
  const what = `${component.kind} ${component.name.flattenToShortString()}`;
  throw new SecurityException(`${who} (uid ${caller.uid}) may not use the ${what}: ${reason}`);
}

/** Why the caller may not reach the component, or null if it may. The order of the tests is Android's. */
export function refusalOf({ app, info: { exported, permission } }: Component, caller: Caller): string | null {
  if (isSystem(caller)) return null;
  if (caller.uid >= FIRST_ISOLATED_UID) {
    return 'the caller is an isolated process. Hand it the binders that it needs, or remove isolatedProcess.';
  }
  if (caller.uid === app.uid) return null;
  if (!exported) return `it is not exported. To let others in, set exported to true in ${app.manifestFile}.`;
  if (permission === null || caller.permissions.has(permission)) return null;
  if (permission === UNRESOLVED_PERMISSION) {
    return `the permission that guards it could not be resolved. Write its name in ${app.manifestFile}.`;
  }
  const remedy =
    caller.packageName === null
      ? 'Outside programs hold no permissions; connect as an app that holds it.'
      : `Ask for it in the caller's manifest if it is a normal permission; otherwise add it to the daemon's grants for ${caller.packageName}.`;
  return `it requires the permission ${permission}. ${remedy}`;
}

function isSystem({ uid }: Caller): boolean {
  return uid === ROOT_UID || uid === SYSTEM_UID;
}
