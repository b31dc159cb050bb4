import { InputError, inLineOrder, type Problem } from '../input/problems.ts';
import { checkSource, type Path, problemAt, type Source } from '../input/source.ts';
import { didYouMean } from '../input/suggest.ts';
import { type ComponentInfo, type FilterInfo, type Manifest, manifestSchema, type WrittenComponent } from './schema.ts';

/** Checks a written manifest and settles all that it leaves to defaults and inheritance. Adds to `warnings`. */
export function resolveManifest(source: Source, packageName: string, warnings: Problem[]): Manifest {
  const written = checkSource(source, manifestSchema);
  const errors: Problem[] = [];
  const warn = (path: Path, message: string): void => void warnings.push(problemAt(source, path, message));

  function qualify(name: string): string {
    if (name.startsWith('.')) return packageName + name;
    return name.includes('.') ? name : `${packageName}.${name}`;
  }

  function resolveComponent(component: WrittenComponent, path: Path): ComponentInfo {
    const name = qualify(component.name);
    const process = component.process ?? written.process ?? packageName;
    if (component.exported === undefined && component.intentFilters.length > 0) {
      warn(path, `${name} has an intent filter but does not say whether it is exported, so it is not. Set "exported".`);
    }
    return {
      name,
      exported: component.exported ?? false,
      enabled: (written.enabled ?? true) && (component.enabled ?? true),
      permission: component.permission === undefined ? (written.permission ?? null) : component.permission,
      process: process.startsWith(':') ? packageName + process : process,
      intentFilters: component.intentFilters.filter((filter, i) => keepFilter(filter, [...path, 'intentFilters', i])),
    };
  }

  function keepFilter({ actions, data }: FilterInfo, path: Path): boolean {
    if (actions.length === 0) {
      warn(path, 'An intent filter without an action matches nothing, so it is left out.');
      return false;
    }
    const has = (key: RegExp): boolean => data.some((entry) => Object.keys(entry).some((name) => key.test(name)));
    if (has(/^(host|ssp)/) && !has(/^scheme/)) warn(path, 'A host or ssp has no effect in a filter without a scheme.');
    if (has(/^(path|port)/) && !has(/^host/)) warn(path, 'A path or port has no effect in a filter without a host.');
    return true;
  }

  function refuseDuplicates(key: 'permissions' | 'services' | 'activities' | 'receivers'): void {
    const firstIndex = new Map<string, number>();
    manifest[key].forEach(({ name }, index) => {
      const first = firstIndex.get(name);
      if (first === undefined) firstIndex.set(name, index);
      else {
        const message = `${name} is already declared on line ${source.lineOf([key, first])}.`;
        errors.push(problemAt(source, [key, index], message));
      }
    });
  }

  const manifest: Manifest = {
    package: packageName,
    ...(written.label !== undefined && { label: written.label }),
    usesPermissions: [...new Set(written.usesPermissions)],
    permissions: written.permissions,
    services: written.services.map((service, index) => ({
      ...resolveComponent(service, ['services', index]),
      isolatedProcess: service.isolatedProcess,
      durable: service.durable,
    })),
    activities: written.activities.map((activity, index) => ({
      ...resolveComponent(activity, ['activities', index]),
      parentActivityName: activity.parentActivityName && qualify(activity.parentActivityName),
    })),
    receivers: written.receivers.map((receiver, index) => resolveComponent(receiver, ['receivers', index])),
  };

  for (const key of ['permissions', 'services', 'activities', 'receivers'] as const) refuseDuplicates(key);

  const parents = new Map(manifest.activities.map((activity) => [activity.name, activity.parentActivityName]));
  manifest.activities.forEach(({ name, parentActivityName: parent }, index) => {
    const path = ['activities', index, 'parentActivityName'];
    if (parent !== null && !parents.has(parent)) {
      warn(path, `The parent activity ${parent} is not in this manifest.${didYouMean(parent, parents.keys())}`);
    } else if (isOwnAncestor(name, parents)) {
      errors.push(problemAt(source, path, `The parents of ${name} lead back to itself.`));
    }
  });

  if (errors.length > 0) throw new InputError(...inLineOrder(errors).slice(0, 50));
  return manifest;
}

function isOwnAncestor(name: string, parents: ReadonlyMap<string, string | null>): boolean {
  const seen = new Set<string>();
  for (let parent = parents.get(name); parent && !seen.has(parent); parent = parents.get(parent)) seen.add(parent);
  return seen.has(name);
}
