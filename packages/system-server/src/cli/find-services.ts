import type { AppDump } from '../packages/installer.ts';
import { CommandError } from './failures.ts';
import { shortName } from './output.ts';

/** The services that `text` names: as "package/class", "package/.Class" or "Class", or all those of a package. */
export async function findServices(apps: readonly AppDump[], text: string): Promise<string[]> {
  const app = apps.find(({ packageName }) => packageName === text);
  if (app !== undefined) return app.services;
  const all = apps.flatMap(({ services }) => services);
  const exact = all.filter((component) => component === text || shortName(component) === text);
  const found = exact.length > 0 ? exact : all.filter((component) => namesOf(component).includes(text));
  if (found.length > 0) return found;

  const { didYouMean } = await import('../input/suggest.ts');
  const names = [...all.flatMap(namesOf), ...apps.map(({ packageName }) => packageName)];
  const hint = didYouMean(text, names) || ` The services are: ${all.map(shortName).join(', ') || 'none'}.`;
  throw new CommandError(`No installed app has a service ${text}.${hint}`);
}

function namesOf(component: string): string[] {
  const [packageName, className = ''] = component.split('/');
  const simple = className.slice(className.lastIndexOf('.') + 1);
  return [shortName(component), component, `${packageName}/.${simple}`, simple, `.${simple}`, className];
}
