import type { AppEntry } from '../src/console/protocol.ts';

/** "com.example.calc:remote" gives "calc:remote". */
export function shortProcessName(name: string): string {
  return name.replace(/^[\w.-]*\./, '');
}

export function classOf(component: string): string {
  return component.replace(/.*[./]/, '');
}

/** The folder "android-services" gives "Android Services". */
export function labelOf({ folder }: AppEntry): string {
  return folder.replace(/[-_]+/g, ' ').replace(/(?<=^| )\p{Ll}/gu, (letter) => letter.toUpperCase());
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

export function clockTime(time: number): string {
  return new Date(time).toTimeString().slice(0, 5);
}
