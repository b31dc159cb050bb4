import { type ComponentName, Intent, IntentFilter, PatternMatcher } from '@nodebinder/client-sdk';
import type { ActivityInfo, ComponentInfo, FilterInfo, ServiceInfo } from '../manifest/schema.ts';
import type { App } from './load-app.ts';

export interface InstalledApp extends App {
  readonly packageName: string;
  readonly uid: number;
}

export interface InfoByKind {
  service: ServiceInfo;
  activity: ActivityInfo;
  receiver: ComponentInfo;
}

export type ComponentKind = keyof InfoByKind;

/** A component of an installed app. The object stays the same until the app is uninstalled. */
export interface Component<Kind extends ComponentKind = ComponentKind> {
  readonly kind: Kind;
  readonly name: ComponentName;
  readonly app: InstalledApp;
  readonly info: InfoByKind[Kind];
  /** What the app's entry exports the class as. */
  readonly exportName: string;
  /** Two apps may choose one process name, so a process is known by its name and uid together. */
  readonly processName: string;
  /** The app's uid, or one of its own for an isolated service. */
  readonly processUid: number;
  readonly filters: readonly IntentFilter[];
}

export interface Match<Kind extends ComponentKind = ComponentKind> {
  readonly component: Component<Kind>;
  readonly priority: number;
}

const PATTERN_TYPES = {
  '': PatternMatcher.PATTERN_LITERAL,
  Prefix: PatternMatcher.PATTERN_PREFIX,
  Suffix: PatternMatcher.PATTERN_SUFFIX,
  Pattern: PatternMatcher.PATTERN_SIMPLE_GLOB,
} as const;

/** As on Android, a filter's data entries are pooled: any of its schemes goes with any of its hosts and paths. */
export function buildFilter({ actions, categories, data, priority }: FilterInfo): IntentFilter {
  const filter = new IntentFilter().setPriority(priority);
  for (const action of actions) filter.addAction(action);
  for (const category of categories) filter.addCategory(category);
  for (const entry of data) {
    if (entry.scheme !== undefined) filter.addDataScheme(entry.scheme);
    if (entry.host !== undefined) filter.addDataAuthority(entry.host, entry.port);
    if (entry.mimeType !== undefined) filter.addDataType(entry.mimeType);
    for (const form of Object.keys(PATTERN_TYPES) as (keyof typeof PATTERN_TYPES)[]) {
      const [path, ssp] = [entry[`path${form}`], entry[`ssp${form}`]];
      if (path !== undefined) filter.addDataPath(path, PATTERN_TYPES[form]);
      if (ssp !== undefined) filter.addDataSchemeSpecificPart(ssp, PATTERN_TYPES[form]);
    }
  }
  return filter;
}

/** The components whose filters accept the intent, each once, best first. Full ties keep the manifest's order. */
export function rankMatches<Kind extends ComponentKind>(
  components: readonly Component<Kind>[],
  intent: Intent,
): Match<Kind>[] {
  const matches = components.flatMap((component) =>
    component.filters.flatMap((filter) => {
      const quality = filter.matchIntent(intent);
      const isDefault = Number(filter.hasCategory(Intent.CATEGORY_DEFAULT));
      return quality < 0 ? [] : { component, priority: filter.getPriority(), isDefault, quality };
    }),
  );
  matches.sort(
    (a, b) =>
      b.priority - a.priority ||
      b.isDefault - a.isDefault ||
      b.quality - a.quality ||
      compareText(a.component.app.packageName, b.component.app.packageName),
  );
  const best = new Map<Component<Kind>, Match<Kind>>();
  for (const { component, priority } of matches) {
    if (!best.has(component)) best.set(component, { component, priority });
  }
  return [...best.values()];
}

function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
