// Lays out source text. Pieces are strings, which may span lines.

/** Leaves room within 120 columns for the indentation that a piece may yet get. */
const WIDTH = 112;

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}

export function block(open: string, lines: readonly string[], close = '}'): string {
  const body = lines.join('\n');
  return body === '' ? open + close : `${open}\n${indent(body)}\n${close}`;
}

/** Items between brackets: on one line if they fit, else one to a line. */
export function list(open: string, items: readonly string[], close: string): string {
  const padding = open.endsWith('{') && items.length > 0 ? ' ' : '';
  const line = open + padding + items.join(', ') + padding + close;
  return line.length <= WIDTH && !line.includes('\n') ? line : tallList(open, items, close);
}

export function tallList(open: string, items: readonly string[], close: string): string {
  return block(
    open,
    items.map((item) => `${item},`),
    close,
  );
}

export function alternatives(head: string, options: readonly string[]): string {
  const line = `${head} ${options.join(' | ')};`;
  if (line.length <= WIDTH && !line.includes('\n')) return line;
  return `${head}\n${indent(options.map((option) => `| ${option}`).join('\n'))};`;
}

export function conditional(head: string, test: string, then: string, otherwise: string): string {
  const line = `${head}${test} ? ${then} : ${otherwise}`;
  return line.length <= WIDTH ? line : `${head}${test}\n${indent(`? ${then}\n: ${otherwise}`)}`;
}

export function documented(doc: string | undefined, text: string): string {
  if (doc === undefined) return text;
  if (!doc.includes('\n')) return `/** ${doc} */\n${text}`;
  return ['/**', ...doc.split('\n').map((line) => ` * ${line}`.trimEnd()), ' */', text].join('\n');
}

export function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

export function angled(names: readonly string[]): string {
  return names.length === 0 ? '' : `<${names.join(', ')}>`;
}

/** `IFooBar` becomes `iFooBar`, and `URLList` becomes `urlList`. */
export function lowerFirst(name: string): string {
  return name.replace(/^I(?=[A-Z][a-z])|^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (capitals) => capitals.toLowerCase());
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
