import { closest, didYouMean } from '../input/suggest.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';

/** Warnings of grants that seem to have no effect. They are no errors, since apps may be installed later. */
export function findIdleGrants(
  grants: Readonly<Record<string, readonly string[]>>,
  packages: PackageRegistry,
): string[] {
  const apps = packages.apps();
  const installed = apps.map(({ packageName }) => packageName);
  const known = apps.flatMap(({ manifest }) => [
    ...manifest.permissions.map(({ name }) => name),
    ...manifest.usesPermissions,
  ]);
  return Object.entries(grants).flatMap(([packageName, permissions]) => {
    if (!installed.includes(packageName))
      return `grants names ${packageName}, which is not installed.${didYouMean(packageName, installed)}`;
    return permissions
      .filter((name) => !known.includes(name) && closest(name, known))
      .map((name) => `grants gives ${packageName} ${name}, which no app declares.${didYouMean(name, known)}`);
  });
}
