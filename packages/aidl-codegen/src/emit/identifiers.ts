// AIDL allows names that JavaScript reserves or gives a meaning of its own. Those get a trailing underscore.
import type { Declaration, Member } from '../model/model.ts';

function words(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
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

const RESERVED_IN_MODULE = new Set([...KEYWORDS, ...TYPE_KEYWORDS, ...USED_BY_OUTPUT]);
const RESERVED_PROPERTIES = words('__proto__');

/** What a stub inherits, and what `await` and `JSON.stringify` would call on a client. */
const RESERVED_METHODS = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  ...words(`
    then toJSON asBinder attachInterface getInterfaceDescriptor getTransactionName isBinderAlive linkToDeath onTransact
    pingBinder queryLocalInterface transact unlinkToDeath`),
]);

const RESERVED_STATICS: Partial<Record<Declaration['kind'], string[]>> = {
  interface: ['Stub', 'codec', 'descriptor', 'methods'],
  parcelable: ['codec', 'create', 'descriptor'],
  union: ['codec', 'create', 'descriptor'],
};

/** Hands out names that differ from each other and from the reserved ones. */
export class Scope {
  /** Shared, since every method and every type has a scope. */
  readonly #reserved: ReadonlySet<string>;
  readonly #taken: Set<string>;

  constructor(reserved: ReadonlySet<string>, taken: readonly string[] = []) {
    this.#reserved = reserved;
    this.#taken = new Set(taken);
  }

  static forModule(): Scope {
    return new Scope(RESERVED_IN_MODULE);
  }

  static forParameters(...used: string[]): Scope {
    return new Scope(KEYWORDS, used);
  }

  take(wanted: string): string {
    let name = wanted;
    for (let attempt = 1; this.#has(name); attempt++) name = `${wanted}_${attempt > 1 ? attempt : ''}`;
    this.#taken.add(name);
    return name;
  }

  /** A name that is free is kept, even if an earlier member would have been renamed to it. */
  takeAll<Item extends { readonly name: string }>(items: readonly Item[]): Map<Item, string> {
    const free = items.filter(({ name }) => !this.#has(name));
    const clashing = items.filter(({ name }) => this.#has(name));
    return new Map([...free, ...clashing].map((item) => [item, this.take(item.name)]));
  }

  #has(name: string): boolean {
    return this.#reserved.has(name) || this.#taken.has(name);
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
  const statics = new Scope(RESERVED_PROPERTIES, RESERVED_STATICS[kind]);
  const keys = new Map<Member | string, string>([
    ...new Scope(RESERVED_METHODS).takeAll(methods),
    ...new Scope(RESERVED_PROPERTIES).takeAll(fields),
    ...statics.takeAll(constants),
  ]);
  for (const [{ name }, key] of statics.takeAll(enumerators)) keys.set(name, key);
  for (const inner of nested.values()) {
    // It names a type as well as a property.
    const reserved = KEYWORDS.has(inner.name) || TYPE_KEYWORDS.has(inner.name);
    keys.set(inner, statics.take(reserved ? `${inner.name}_` : inner.name));
  }
  return keys;
}
