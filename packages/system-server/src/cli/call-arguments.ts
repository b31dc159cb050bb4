import type { aidl } from '@nodebinder/client-sdk';
import { parseJsonSource } from '../input/json-source.ts';
import { InputError } from '../input/problems.ts';
import { signatureOf } from './call.ts';
import { usageError } from './failures.ts';
import { count } from './output.ts';

type Parameter = aidl.MethodInfo['parameters'][number];

/** The types that JSON spells as a string and nothing else. */
const TEXT_TYPE = /^(?:@nullable )?(?:String|CharSequence|char|android\.net\.Uri|android\.content\.ComponentName)$/;
const LIST_TYPE = /^(?:@nullable )?List\b|\]$/;

/** One JSON text for each parameter, or one list that holds them all. */
export function parseArguments(method: aidl.MethodInfo, texts: readonly string[]): unknown[] {
  const { parameters } = method;
  const [first] = parameters;
  const mayBeFirstAlone =
    parameters.length === 1 && first && (TEXT_TYPE.test(first.type) || LIST_TYPE.test(first.type));
  if (texts.length === 1 && /^\s*\[/.test(texts[0] as string) && !mayBeFirstAlone) {
    const all = parseJson(texts[0] as string, 'The list of arguments') as unknown[];
    if (all.length === parameters.length) return all;
  }
  if (texts.length === parameters.length)
    return parameters.map((each, index) => parseArgument(each, texts[index] as string));
  throw usageError(`${signatureOf(method)} takes ${count(parameters.length, 'argument')}, not ${texts.length}.`);
}

function parseArgument({ name, type }: Parameter, text: string): unknown {
  const isNull = text === 'null' && type.startsWith('@nullable');
  const isBareText = TEXT_TYPE.test(type) && !/^".*"$/s.test(text);
  const isBareBase64 = /^(?:@nullable )?byte\[\d*\]$/.test(type) && !/^\s*["[]/.test(text);
  if (isNull) return null;
  if (isBareText || isBareBase64 || /^(?:NaN|-?Infinity)$/.test(text)) return text;
  return parseJson(text, `The argument ${name} (${type})`);
}

function parseJson(text: string, what: string): unknown {
  try {
    return parseJsonSource(text, what, { exactIntegers: true }).value;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const problem = text.trim() === '' ? 'It is empty.' : error.problems[0]?.message.replace('of the file', 'of it');
    throw usageError(`${what}: ${problem}`);
  }
}
