// AIDL allows names that JavaScript reserves or gives a meaning of its own. Those get a trailing underscore.
import type { Declaration, Member } from '../model/model.ts';

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

const KEYWORDS = words(`
  arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof var void while with yield`);

const TYPE_KEYWORDS = words(`
  abstract any as asserts bigint boolean declare infer intrinsic is keyof module namespace never number object readonly
  string symbol type undefined unique unknown`);

/** The globals that generated code uses, and the parameters of its functions. */
const USED_BY_OUTPUT = words(`
  Array Map Object Partial Pick Promise Uint8Array globalThis exports require
  args binder fields options parcel result value wire`);

/** What a stub inherits, and what `await` and `JSON.stringify` would call on a client. */
export const RESERVED_METHODS: readonly string[] = [
  ...Object.getOwnPropertyNames(Object.prototype),
  ...words(`
    then toJSON asBinder attachInterface getInterfaceDescriptor getTransactionName isBinderAlive linkToDeath onTransact
    pingBinder queryLocalInterface transact unlinkToDeath`),
];

const RESERVED_STATICS: Partial<Record<Declaration['kind'], string[]>> = {
  interface: words('Stub codec descriptor methods'),
  parcelable: words('codec create descriptor'),
  union: words('codec create descriptor'),
};

/** Hands out names that differ from each other and from the reserved ones. */
export class Scope {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved);
  }

  static forModule(): Scope {
    return new Scope([...KEYWORDS, ...TYPE_KEYWORDS, ...USED_BY_OUTPUT]);
  }

  static forParameters(...used: string[]): Scope {
    return new Scope([...KEYWORDS, ...used]);
  }

  take(wanted: string): string {
    let name = wanted;
    for (let attempt = 1; this.#taken.has(name); attempt++) name = `${wanted}_${attempt > 1 ? attempt : ''}`;
    this.#taken.add(name);
    return name;
  }

  /** A name that is free is kept, even if an earlier member would have been renamed to it. */
  takeAll<Item extends { readonly name: string }>(items: readonly Item[]): Map<Item, string> {
    const free = items.filter(({ name }) => !this.#taken.has(name));
    const clashing = items.filter(({ name }) => this.#taken.has(name));
    return new Map([...free, ...clashing].map((item) => [item, this.take(item.name)]));
  }
}

const keysByOwner = new WeakMap<Declaration, Map<Member | string, string>>();

/** The property under which a member appears. An enumerator is given by its name. */
export function keyOf(owner: Declaration, member: Member | string): string {
  let keys = keysByOwner.get(owner);
  if (!keys) {
    keys = assignKeys(owner);
    keysByOwner.set(owner, keys);
  }
  return keys.get(member) as string;
}

function assignKeys({
  kind,
  methods,
  fields,
  constants,
  enumerators,
  nested,
}: Declaration): Map<Member | string, string> {
  const statics = new Scope(['__proto__', ...(RESERVED_STATICS[kind] ?? [])]);
  const keys = new Map<Member | string, string>([
    ...new Scope(RESERVED_METHODS).takeAll(methods),
    ...new Scope(['__proto__']).takeAll(fields),
    ...statics.takeAll(constants),
  ]);
  for (const [{ name }, key] of statics.takeAll(enumerators)) keys.set(name, key);
  for (const inner of nested.values()) {
    // It names a type as well as a property.
    const reserved = KEYWORDS.includes(inner.name) || TYPE_KEYWORDS.includes(inner.name);
    keys.set(inner, statics.take(reserved ? `${inner.name}_` : inner.name));
  }
  return keys;
}
