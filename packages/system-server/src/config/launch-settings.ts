import { IllegalArgumentException } from '@nodebinder/client-sdk';
import { didYouMean } from '../input/suggest.ts';
import type { App } from '../packages/load-app.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import type { InspectOptions } from './app-options.ts';

const FIRST_INSPECTOR_PORT = 9229;

type Inspected = Readonly<Record<string, InspectOptions>>;

/** What sets one process's start apart from any other's. Both are empty unless the user has asked for something. */
export interface LaunchSettings {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly nodeArgs: readonly string[];
}

export function launchSettingsFor(app: App, processName: string, inspected: Inspected): LaunchSettings {
  const variables = Object.entries(app.env ?? {}).map(([name, value]) => [name, value?.toString()]);
  return {
    env: Object.fromEntries(variables),
    nodeArgs: [...(app.nodeArgs ?? []), ...inspectorFlags(processName, inspected)],
  };
}

function inspectorFlags(processName: string, inspected: Inspected): string[] {
  const index = Object.keys(inspected).indexOf(processName);
  if (index < 0) return [];
  const { port = FIRST_INSPECTOR_PORT + index, wait } = inspected[processName] as InspectOptions;
  return [`--inspect${wait ? '-brk' : ''}=127.0.0.1:${port}`];
}

/** A misspelt name would leave the user waiting for a debugger port that never opens. */
export function checkInspected(inspected: Inspected, packages: PackageRegistry): void {
  const names = new Set<string>();
  for (const { packageName } of packages.apps()) {
    for (const kind of ['service', 'activity', 'receiver'] as const) {
      for (const { processName } of packages.components(kind, packageName)) names.add(processName);
    }
  }
  const unknown = Object.keys(inspected).find((name) => !names.has(name));
  if (unknown === undefined) return;
  const hint = didYouMean(unknown, names) || ` The processes are: ${[...names].join(', ') || 'none'}.`;
  throw new IllegalArgumentException(`No app has a process ${unknown} to inspect.${hint}`);
}
