/** "com.example.calc:remote" gives "calc:remote". */
export function shortProcessName(name: string): string {
  return name.replace(/^[\w.-]*\./, '');
}

export function classOf(component: string): string {
  return component.replace(/.*[./]/, '');
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

export function clockTime(time: number): string {
  return new Date(time).toTimeString().slice(0, 5);
}
