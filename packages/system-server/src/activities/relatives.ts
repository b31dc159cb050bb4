// What the manifests say of activities: their parents, and where an app begins.
import { Intent } from '@nodebinder/client-sdk';
import { type Component, rankMatches } from '../packages/component.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import type { Launch } from './activity-record.ts';

/** The furthest first. The line ends at a parent that is missing or disabled; a manifest with a cycle does not load. */
export function ancestorsOf(packages: PackageRegistry, { app, info }: Component<'activity'>): Launch[] {
  const component = packages
    .components('activity', app.packageName)
    .find((other) => other.info.name === info.parentActivityName && other.info.enabled);
  if (component === undefined) return [];
  return [...ancestorsOf(packages, component), { component, intent: new Intent().setComponent(component.name) }];
}

export function launcherOf(packages: PackageRegistry, packageName: string): Launch | null {
  const intent = new Intent(Intent.ACTION_MAIN).addCategory(Intent.CATEGORY_LAUNCHER);
  const enabled = packages.components('activity', packageName).filter(({ info }) => info.enabled);
  const component = rankMatches(enabled, intent)[0]?.component;
  return component === undefined ? null : { component, intent: intent.setComponent(component.name) };
}
