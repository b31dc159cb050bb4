import { type Manifest, type PermissionInfo, UNRESOLVED_PERMISSION } from '../manifest/schema.ts';

/** Android's own permissions that mean something here. No app may declare them. */
export const SYSTEM_PERMISSIONS: readonly PermissionInfo[] = [
  { name: 'android.permission.FOREGROUND_SERVICE', protectionLevel: 'normal' },
  { name: 'android.permission.POST_NOTIFICATIONS', protectionLevel: 'normal' },
  { name: 'android.permission.RECEIVE_BOOT_COMPLETED', protectionLevel: 'normal' },
  { name: 'android.permission.BIND_JOB_SERVICE', protectionLevel: 'signature' },
  { name: UNRESOLVED_PERMISSION, protectionLevel: 'signature' },
];

/**
 * A normal permission is held by every app that asks for it; any other by the app that declares it. A grant gives any
 * permission. One that nobody declares is not normal, or a misspelt declaration would open the door to all.
 */
export function permissionsHeld(
  manifest: Manifest,
  installed: readonly Manifest[],
  granted: readonly string[],
): Set<string> {
  const declared = [...SYSTEM_PERMISSIONS, ...installed.flatMap(({ permissions }) => permissions)];
  const normal = new Set(declared.filter(isNormal).map(({ name }) => name));
  const held = new Set([
    ...manifest.usesPermissions.filter((name) => normal.has(name)),
    ...manifest.permissions.filter((permission) => !isNormal(permission)).map(({ name }) => name),
    ...granted,
  ]);
  held.delete(UNRESOLVED_PERMISSION);
  return held;
}

function isNormal({ protectionLevel }: PermissionInfo): boolean {
  return protectionLevel === 'normal';
}
