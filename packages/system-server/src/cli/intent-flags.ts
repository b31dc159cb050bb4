// The flags with which `adb shell am` spells an intent.
import type { Intent } from '@nodebinder/client-sdk';
import { Command, type ParseOptionsResult } from 'commander';
import { collect, type DaemonFlags, withDaemonOptions } from './daemon-command.ts';
import { usageError } from './failures.ts';

type Sdk = typeof import('@nodebinder/client-sdk');

interface ExtraType {
  readonly what: string;
  /** Undefined for text that is not of the type. */
  parse(text: string, sdk: Sdk): unknown;
}

const string: ExtraType = { what: 'a string', parse: (text) => text };
const int: ExtraType = { what: 'an int', parse: (text) => toNumber(parseInteger(text, 32)) };
const long: ExtraType = { what: 'a long', parse: (text) => parseInteger(text, 64) };
const double: ExtraType = {
  what: 'a number',
  parse: (text) => (/^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined),
};
const BOOLEANS = new Map([
  ['true', true],
  ['t', true],
  ['1', true],
  ['false', false],
  ['f', false],
  ['0', false],
]);

const EXTRAS = {
  es: string,
  ez: { what: 'true or false', parse: (text) => BOOLEANS.get(text.toLowerCase()) },
  ei: int,
  el: long,
  ef: double,
  ed: double,
  eu: { what: 'a URI', parse: (text, { Uri }) => Uri.parse(text) },
  ecn: {
    what: 'a package/class',
    parse: (text, { ComponentName }) => ComponentName.unflattenFromString(text) ?? undefined,
  },
  esa: listOf(string, 'strings'),
  eia: listOf(int, 'ints'),
  ela: listOf(long, 'longs'),
} satisfies Record<string, ExtraType>;

/** No argument of a program can hold this. */
const SEPARATOR = '\0';

export type IntentFlags = DaemonFlags & { readonly [Flag in keyof typeof EXTRAS | 'esn' | 'category']?: string[] } & {
  readonly [Flag in 'as' | 'component' | 'action' | 'package' | 'data' | 'type' | 'identifier' | 'flags']?: string;
};

/** Commander knows no option that takes two values, so each pair is made one before it looks. */
class IntentCommand extends Command {
  override parseOptions(args: string[]): ParseOptionsResult {
    const joined: string[] = [];
    const rest = [...args];
    for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
      joined.push(arg);
      if (arg === '--') joined.push(...rest.splice(0));
      if (arg !== '-e' && !(arg.startsWith('--') && Object.hasOwn(EXTRAS, arg.slice(2)))) continue;
      if (rest.length < 2) this.error(`error: ${arg} takes a key and a value, as in ${arg} name value`);
      joined.push(rest.splice(0, 2).join(SEPARATOR));
    }
    return super.parseOptions(joined);
  }
}

export function intentCommand(name: string, description: string, ...examples: string[]): Command {
  const command = withDaemonOptions(new IntentCommand(name), description, examples)
    .option('--as <package>', 'act as that app, with its permissions (default: as an outsider)')
    .optionsGroup('The intent:');
  if (name !== 'call') {
    command
      .argument('[target]', 'short for -n if it holds "/", for -d if it holds ":", and else for -p')
      .option('-n, --component <package/class>', 'the component, such as com.example.calc/.CalculatorService')
      .option('-p, --package <package>', 'the app whose intent filters decide');
  }
  command
    .option('-a, --action <action>', 'the action')
    .option('-d, --data <uri>', 'the data')
    .option('-t, --type <mime-type>', 'the type of the data')
    .option('-i, --identifier <text>', 'the identifier')
    .option('-c, --category <category>', 'a category; may be repeated, like the extras', collect)
    .option('-f, --flags <number>', 'the flags, such as 0x10000000');
  for (const [flag, { what }] of Object.entries(EXTRAS)) {
    command.option(`${flag === 'es' ? '-e, ' : ''}--${flag} <key> <value>`, `an extra: ${what}`, collect);
  }
  return command.option('--esn <key>', 'an extra: null', collect).optionsGroup('Options:');
}

export async function buildIntent(target: string | undefined, given: IntentFlags): Promise<Intent> {
  const sdk = await import('@nodebinder/client-sdk');
  const flags = withTarget(target, given);
  const intent = new sdk.Intent(flags.action ?? null)
    .setPackage(flags.package ?? null)
    .setIdentifier(flags.identifier ?? null)
    .setDataAndType(flags.data === undefined ? null : sdk.Uri.parse(flags.data), flags.type ?? null);
  if (flags.component !== undefined) {
    const component = sdk.ComponentName.unflattenFromString(flags.component);
    if (component === null)
      throw usageError(`"${flags.component}" is no component. Write it like com.example.app/.Name.`);
    intent.setComponent(component);
  }
  if (flags.flags !== undefined) {
    const bits = parseInteger(flags.flags, 33);
    if (bits === undefined) throw usageError(`-f takes a number such as 0x10000000, not "${flags.flags}".`);
    intent.setFlags(Number(BigInt.asIntN(32, bits)));
  }
  for (const category of flags.category ?? []) intent.addCategory(category);
  for (const key of flags.esn ?? []) intent.putExtra(key, null);
  for (const [flag, type] of Object.entries(EXTRAS)) {
    for (const pair of flags[flag as keyof typeof EXTRAS] ?? []) {
      const [key = '', text] = pair.split(SEPARATOR);
      if (text === undefined) throw usageError(`--${flag} takes a key and a value, as in --${flag} name value.`);
      const value = type.parse(text, sdk);
      if (value === undefined) throw usageError(`--${flag} ${key} takes ${type.what}, not "${text}".`);
      intent.putExtra(key, value);
    }
  }
  return intent;
}

function withTarget(target: string | undefined, flags: IntentFlags): IntentFlags {
  if (target === undefined) return flags;
  const field = target.includes(':') ? 'data' : target.includes('/') ? 'component' : 'package';
  if (flags[field] !== undefined) throw usageError(`The ${field} is given twice: "${flags[field]}" and "${target}".`);
  return { ...flags, [field]: target };
}

/** Decimal or hexadecimal. Undefined unless it fits in that many bits, with a sign. */
function parseInteger(text: string, bits: number): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = sign === '-' ? -BigInt(digits) : BigInt(digits);
  return BigInt.asIntN(bits, value) === value ? value : undefined;
}

function toNumber(value: bigint | undefined): number | undefined {
  return value === undefined ? undefined : Number(value);
}

/** As in adb, `\,` is a comma within an item. */
function listOf(item: ExtraType, plural: string): ExtraType {
  return {
    what: `${plural} between commas`,
    parse(text, sdk) {
      const items =
        text === '' ? [] : text.split(/(?<!\\),/).map((each) => item.parse(each.replaceAll('\\,', ','), sdk));
      return items.includes(undefined) ? undefined : items;
    },
  };
}
