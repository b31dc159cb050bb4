import fc from 'fast-check';
import { Binder, Bundle, ComponentName, Intent, Uri } from 'nodebinder';
import { Point } from './app/point.js';

/** Any UTF-16 unit, with weight on those that UTF-8 or a decoder would lose. */
const char = fc
  .oneof(fc.nat(0xffff), fc.constantFrom(0, 0x41, 0xd83d, 0xde00, 0xfeff))
  .map((code) => String.fromCharCode(code));
const string = fc.oneof(fc.string(), fc.string({ unit: char }), fc.constant('__proto__'));
const int = fc.integer();
const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const double = fc.oneof(fc.double(), fc.constantFrom(-0, Number.NaN, -Infinity, 2 ** 53, 2 ** 32));
const small = fc.constantFrom(-128, 127);
const sized = (length) => ({ minLength: length, maxLength: length });
const plain = (model) => fc.record(model, { noNullPrototype: true });
const mapOf = (key, value) => fc.array(fc.tuple(key, value), { maxLength: 5 }).map((entries) => new Map(entries));
const tagged = (tag, value) => plain({ tag: fc.constant(tag), value });
const dynamic = fc.oneof(fc.constant(null), fc.boolean(), double, long, string, fc.array(int), fc.uint8Array());

const { tree, choice } = fc.letrec((tie) => ({
  tree: plain({
    label: string,
    branches: fc.array(plain({ length: double, tree: fc.option(tie('tree'), { maxDepth: 3 }) }), { maxLength: 3 }),
  }),
  choice: fc.oneof(
    { maxDepth: 3 },
    tagged('number', int),
    tagged('text', fc.option(string)),
    tagged('tree', tie('tree')),
    tagged('more', fc.array(tie('choice'), { maxLength: 3 })),
  ),
}));

const bundle = fc.tuple(string, int, long).map(([text, number, wide]) => {
  const value = new Bundle();
  value.putString('text', text);
  value.putInt('number', number);
  value.putLong('wide', wide);
  return value;
});

const word = fc.stringMatching(/^[a-z]{1,8}$/);
const longBytes = fc.tuple(fc.nat(200_000), fc.nat(255)).map(([length, byte]) => new Uint8Array(length).fill(byte));

/** By the part of a method's name that follows `echo` or `copy`. */
export const VALUES = {
  Boolean: fc.boolean(),
  Byte: fc.integer({ min: -128, max: 127 }),
  Char: char,
  Int: int,
  Long: long,
  Float: fc.float(),
  Double: double,
  String: string,
  CharSequence: string,
  Nullable: fc.option(string),
  Small: small,
  Large: long,
  Bytes: fc.oneof({ arbitrary: fc.uint8Array(), weight: 5 }, longBytes),
  Longs: fc.array(long),
  Enums: fc.array(small),
  Nullables: fc.option(fc.array(fc.option(string))),
  Grid: fc.array(fc.array(int, sized(3)), sized(2)),
  FixedBytes: fc.array(fc.uint8Array(sized(4)), sized(2)),
  List: fc.array(tree, { maxLength: 3 }),
  Map: mapOf(string, fc.array(double)),
  RawList: fc.array(dynamic),
  RawMap: mapOf(fc.oneof(int, string), dynamic),
  Tree: tree,
  Union: choice,
  Generic: plain({ first: long, second: plain({ first: string, second: small }) }),
  Binder: fc.constant(null).map(() => new Binder()),
  Supplied: fc.tuple(int, int).map(([x, y]) => new Point(x, y)),
  Bundle: bundle,
  Intent: fc.tuple(word, bundle).map(([action, extras]) => new Intent(action).putExtras(extras)),
  Uri: fc.webUrl().map((url) => Uri.parse(url)),
  ComponentName: fc.tuple(word, word).map(([packageName, className]) => new ComponentName(packageName, className)),
};
