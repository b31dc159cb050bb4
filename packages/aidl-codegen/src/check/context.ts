import type { Names } from '../model/names.ts';
import type { Reporter } from '../source/diagnostics.ts';
import type { Name } from '../syntax/tree.ts';
import type { Constants } from './constants.ts';

/** What every check needs. */
export interface CheckContext {
  readonly reporter: Reporter;
  readonly names: Names;
  readonly constants: Constants;
}

/** Reports each name that has the same key as an earlier one. */
export function checkUnique(
  { reporter }: CheckContext,
  named: readonly { readonly name: Name }[],
  what: string,
  { hint = 'rename or remove one', key = (text: string): string => text } = {},
): void {
  const seen = new Set<string>();
  for (const { name } of named) {
    if (seen.has(key(name.text))) reporter.error(name, `the ${what} '${name.text}' is repeated`, hint);
    seen.add(key(name.text));
  }
}

const JAVA_KEYWORDS = new Set(
  `abstract assert boolean break byte case catch char class continue default do double else extends final finally float
  for goto if implements instanceof int long native new null private protected public return short static strictfp super
  switch synchronized this throw throws transient try void volatile while`.split(/\s+/),
);

/** Such names do no harm in JavaScript, but the file could not be shared with an Android project. */
export function warnIfReservedOnAndroid({ reporter }: CheckContext, name: Name): void {
  if (JAVA_KEYWORDS.has(name.text) || name.text.startsWith('_aidl')) {
    reporter.warning(
      name,
      `Android's compiler refuses the name '${name.text}'`,
      'rename it if Android must read this file',
    );
  }
}
