import { ComponentName, IllegalArgumentException, IllegalStateException, type Intent } from '@nodebinder/client-sdk';
import { InputError } from '../input/problems.ts';
import { closest, didYouMean } from '../input/suggest.ts';
import { type Caller, checkAccess, FIRST_APP_UID, FIRST_ISOLATED_UID, refusalOf } from './access.ts';
import {
  buildFilter,
  type Component,
  type ComponentKind,
  type InfoByKind,
  type InstalledApp,
  type Match,
  rankMatches,
} from './component.ts';
import { type App, exportNameOf } from './load-app.ts';
import { permissionsHeld, SYSTEM_PERMISSIONS } from './permissions.ts';

export interface RegistryOptions {
  /** Permissions that the configuration gives, by package. */
  readonly grants?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Gives a package its uid, the same each time. The default counts from 10000 and remembers in memory. */
  readonly assignUid?: ((packageName: string) => number) | undefined;
}

interface Entry {
  readonly app: InstalledApp;
  readonly components: { readonly [Kind in ComponentKind]: readonly Component<Kind>[] };
}

/** The installed apps: what an intent resolves to, and who may reach it. It does no I/O. */
export class PackageRegistry {
  readonly #entries = new Map<string, Entry>();
  /** Emptied whenever the apps change, since one app's permissions depend on what the others declare. */
  readonly #callers = new Map<string, Caller>();
  readonly #grants: ReadonlyMap<string, readonly string[]>;
  readonly #assignUid: (packageName: string) => number;
  readonly #assignIsolatedUid = countFrom(FIRST_ISOLATED_UID);

  constructor({ grants = {}, assignUid = countFrom(FIRST_APP_UID) }: RegistryOptions = {}) {
    this.#grants = new Map(Object.entries(grants));
    this.#assignUid = assignUid;
  }

  /** Throws an InputError, and changes nothing, if the package or a permission that it declares is taken. */
  install(loaded: App): InstalledApp {
    this.#refuseConflicts(loaded);
    const { package: packageName, services, activities, receivers } = loaded.manifest;
    const uid = this.#assignUid(packageName);
    if (!Number.isInteger(uid) || uid < FIRST_APP_UID || uid >= FIRST_ISOLATED_UID || this.appByUid(uid)) {
      throw new IllegalStateException(`${packageName} cannot have the uid ${uid}: it is taken or out of range.`);
    }
    const app = { ...loaded, packageName, uid };
    const components = {
      service: services.map((info) => this.#component(app, 'service', info, info.isolatedProcess)),
      activity: activities.map((info) => this.#component(app, 'activity', info, false)),
      receiver: receivers.map((info) => this.#component(app, 'receiver', info, false)),
    };
    this.#entries.set(packageName, { app, components });
    this.#callers.clear();
    return app;
  }

  /** Puts an app in the place of the one with its package. If it is refused, the old one stays. */
  replace(loaded: App): InstalledApp {
    const packageName = loaded.manifest.package;
    const old = this.#entries.get(packageName);
    this.uninstall(packageName);
    try {
      return this.install(loaded);
    } catch (error) {
      if (old) this.#entries.set(packageName, old);
      throw error;
    }
  }

  uninstall(packageName: string): boolean {
    this.#callers.clear();
    return this.#entries.delete(packageName);
  }

  apps(): InstalledApp[] {
    return Array.from(this.#entries.values(), ({ app }) => app);
  }

  app(packageName: string): InstalledApp | undefined {
    return this.#entries.get(packageName)?.app;
  }

  appByUid(uid: number): InstalledApp | undefined {
    return this.apps().find((app) => app.uid === uid);
  }

  /** Throws an IllegalArgumentException if the package is not installed. */
  requireApp(packageName: string): InstalledApp {
    const app = this.app(packageName);
    if (app === undefined) throw new IllegalArgumentException(this.#notInstalled(packageName));
    return app;
  }

  /** Disabled ones included. */
  components<Kind extends ComponentKind>(kind: Kind, packageName: string): readonly Component<Kind>[] {
    return this.#entries.get(packageName)?.components[kind] ?? [];
  }

  /** The identity of an app's process as of now: ask at each request. `uid` matters only for an isolated process. */
  callerFor(packageName: string, uid?: number): Caller {
    const app = this.requireApp(packageName);
    if (uid !== undefined && uid >= FIRST_ISOLATED_UID) return { uid, packageName, permissions: new Set() };
    let caller = this.#callers.get(packageName);
    if (caller === undefined) {
      const manifests = this.apps().map(({ manifest }) => manifest);
      const permissions = permissionsHeld(app.manifest, manifests, this.#grants.get(packageName) ?? []);
      caller = { uid: app.uid, packageName, permissions };
      this.#callers.set(packageName, caller);
    }
    return caller;
  }

  /** null if nothing matches. Throws IllegalArgumentException for an implicit intent, SecurityException if refused. */
  resolveService(intent: Intent, caller: Caller): Component<'service'> | null {
    return checked(this.find('service', intent), caller);
  }

  /** By the rules for services: with no user to choose between apps, an implicit intent is refused here too. */
  resolveActivity(intent: Intent, caller: Caller): Component<'activity'> | null {
    return checked(this.find('activity', intent), caller);
  }

  /** Best first. A broadcast may be implicit, and skips the receivers that its sender may not reach. */
  resolveReceivers(intent: Intent, caller: Caller): Match<'receiver'>[] {
    return this.#matches('receiver', intent).filter(({ component }) => refusalOf(component, caller) === null);
  }

  /** Resolves without the access check, which a stop makes only when the service has a record. */
  find<Kind extends ComponentKind>(kind: Kind, intent: Intent): Component<Kind> | null {
    if (intent.getComponent() === null && intent.getPackage() === null) {
      const owner = this.#matches(kind, intent)[0]?.component.app.packageName;
      throw new IllegalArgumentException(
        `${kind === 'service' ? 'Service' : 'Activity'} Intent must be explicit: ${intent}. ` +
          `Name the app with setPackage(${owner ? `'${owner}'` : ''}), or the ${kind} with setClassName().`,
      );
    }
    return this.#matches(kind, intent)[0]?.component ?? null;
  }

  /** Says why an intent resolved to nothing, for a log line or an error. */
  explainNoMatch(kind: ComponentKind, intent: Intent): string {
    const name = intent.getComponent();
    const packageName = name?.getPackageName() ?? intent.getPackage();
    if (packageName === null) return `No ${kind} accepts ${intent}.`;
    if (!this.#entries.has(packageName)) return this.#notInstalled(packageName);

    const components = this.components(kind, packageName);
    const disabled = name ? byName(components, name) : rankMatches(components, intent)[0]?.component;
    if (disabled?.info.enabled === false) {
      return `The ${kind} ${disabled.name.flattenToShortString()} is disabled in ${disabled.app.manifestFile}.`;
    }
    if (name === null) {
      const action = intent.getAction() ?? '';
      const actions = components.flatMap(({ info }) => info.intentFilters.flatMap((filter) => filter.actions));
      const hint = actions.includes(action) ? ' Its categories, data or type differ.' : didYouMean(action, actions);
      return `No ${kind} of ${packageName} has a filter that accepts ${intent}.${hint}`;
    }
    const exportName = closest(
      exportNameOf(name.getClassName()),
      components.map((component) => component.exportName),
    );
    const meant = components.find((component) => component.exportName === exportName);
    const hint = meant ? ` Did you mean "${meant.info.name}"?` : ' Declare it in the manifest.';
    return `${packageName} has no ${kind} ${name.getClassName()}.${hint}`;
  }

  #matches<Kind extends ComponentKind>(kind: Kind, intent: Intent): Match<Kind>[] {
    const name = intent.getComponent();
    if (name !== null) {
      const component = byName(this.components(kind, name.getPackageName()), name);
      return component?.info.enabled ? [{ component, priority: 0 }] : [];
    }
    const packageName = intent.getPackage();
    const packages = packageName === null ? [...this.#entries.keys()] : [packageName];
    const enabled = packages.flatMap((each) => this.components(kind, each)).filter(({ info }) => info.enabled);
    return rankMatches(enabled, intent);
  }

  #component<Kind extends ComponentKind>(
    app: InstalledApp,
    kind: Kind,
    info: InfoByKind[Kind],
    isolated: boolean,
  ): Component<Kind> {
    const name = new ComponentName(app.packageName, info.name);
    return {
      kind,
      name,
      app,
      info,
      exportName: exportNameOf(info.name),
      processName: isolated ? `${info.process}:${info.name}` : info.process,
      processUid: isolated ? this.#assignIsolatedUid(name.flattenToString()) : app.uid,
      filters: info.intentFilters.map(buildFilter),
    };
  }

  #refuseConflicts({ manifest, manifestFile: file }: App): void {
    const twin = this.app(manifest.package);
    if (twin) {
      const message = `${twin.packageName} is already installed from ${twin.dir}. Give each app a package of its own.`;
      throw new InputError({ file, message });
    }
    // Whoever declares a permission holds it, so a second declaration would be a way to take it.
    const owners = new Map(SYSTEM_PERMISSIONS.map(({ name }) => [name, 'the system']));
    for (const app of this.apps()) for (const { name } of app.manifest.permissions) owners.set(name, app.packageName);
    const taken = manifest.permissions.find(({ name }) => owners.has(name))?.name;
    if (taken !== undefined) {
      const message = `The permission ${taken} is already declared by ${owners.get(taken)}. Ask for it instead of declaring it.`;
      throw new InputError({ file, message });
    }
  }

  #notInstalled(packageName: string): string {
    const installed = [...this.#entries.keys()];
    const hint = didYouMean(packageName, installed) || ` Installed: ${installed.join(', ') || 'none'}.`;
    return `No app with the package ${packageName} is installed.${hint}`;
  }
}

/** A class knows only its own name, so `.Foo` also finds `.jobs.Foo`, if that is the only export called Foo. */
function byName<C extends Component>(components: readonly C[], name: ComponentName): C | undefined {
  const exact = components.find(({ info }) => info.name === name.getClassName());
  if (exact) return exact;
  const short = name.getShortClassName();
  const namesakes = components.filter(({ exportName }) => `.${exportName}` === short);
  return namesakes.length === 1 ? namesakes[0] : undefined;
}

function checked<C extends Component>(component: C | null, caller: Caller): C | null {
  if (component !== null) checkAccess(component, caller);
  return component;
}

function countFrom(first: number): (key: string) => number {
  const assigned = new Map<string, number>();
  return (key) => {
    if (!assigned.has(key)) assigned.set(key, first + assigned.size);
    return assigned.get(key) as number;
  };
}
