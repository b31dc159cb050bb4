import fc from 'fast-check';
import { aidl, Binder, Bundle, Handler, Looper, Message, Messenger, OpaqueParcelable, Parcel } from 'nodebinder';
import { beforeAll, describe, expect, test } from 'vitest';
import { Point } from './app/point.js';
import { VALUES } from './arbitraries.js';
import { compileFixtures, useApp } from './support.js';

await compileFixtures();
const { Echo } = await import('./app/stubs.js');
const { IEcho } = await import('./app/generated/types/com/example/types/IEcho.js');
const { Tree } = await import('./app/generated/types/com/example/types/Tree.js');
const { Branch } = await import('./app/generated/types/com/example/types/Branch.js');

const app = useApp('app', 'com.example.aidl');
const RUNS = { seed: 20_240_611, numRuns: 60 };
const COPIED = IEcho.methods.flatMap(({ name }) => name.match(/^copy(.*)/)?.[1] ?? []);

/** The SDK's classes keep their state private, where `toStrictEqual` would not see it. */
function visible(value) {
  if (value instanceof Bundle) return [Bundle, [...value.keySet()].map((key) => [key, value.get(key)])];
  if (typeof value?.getExtras === 'function') return [String(value), visible(value.getExtras())];
  return value?.writeToParcel && !(value instanceof Point) ? [value.constructor, String(value)] : value;
}

describe.each(['local', 'remote'])('through a %s binder', (where) => {
  let echo;
  beforeAll(async () => {
    echo = where === 'local' ? IEcho.Stub.asInterface(new Echo()) : await app.bind('Echo', IEcho);
  });

  test.each(Object.keys(VALUES))('%s comes back as it was sent', (kind) =>
    fc.assert(
      fc.asyncProperty(VALUES[kind], async (value) => {
        const result = await echo[`echo${kind}`](value);
        if (value instanceof Binder) return result === value;
        if (value instanceof Uint8Array) return result !== value && Buffer.compare(result, value) === 0;
        expect(visible(result)).toStrictEqual(visible(value));
        if (value instanceof Object) expect(result).not.toBe(value);
      }),
      RUNS,
    ),
  );

  test.each(COPIED)('%s is filled in place as an out or inout argument', (kind) => {
    // A Uint8Array cannot change its length.
    const values = kind === 'Bytes' ? fc.uint8Array({ minLength: 9, maxLength: 9 }) : VALUES[kind];
    return fc.assert(
      fc.asyncProperty(
        values,
        values,
        fc.clone(values, 2),
        fc.clone(values, 2),
        async (from, to, [a, wasA], [b, wasB]) => {
          await echo[`copy${kind}`](from, to, a, b);
          expect([to, a, b].map(visible)).toStrictEqual([from, wasB, wasA].map(visible));
        },
      ),
      { ...RUNS, numRuns: 25 },
    );
  });

  test('of an out argument, the service gets only the length of an array', async () => {
    const args = [[7, 8], ['old'], { label: 'old', branches: [Branch.create()] }, null];
    await echo.ignore(...args);
    expect(args).toStrictEqual([[0, 0], [], { label: '', branches: [] }, null]);
  });

  test('create gives the written defaults, and else those of the types', async () => {
    expect(await echo.echoDefaults(IEcho.Defaults.create({ count: 3n }))).toStrictEqual({
      flag: false,
      letter: '\0',
      count: 3n,
      text: '',
      bytes: new Uint8Array([1, 255]),
      grid: [
        [0, 0],
        [0, 0],
      ],
      large: 2n ** 63n - 1n,
      note: 'none',
      map: new Map(),
      choice: { tag: 'number', value: 0 },
      extension: new aidl.ParcelableHolder(),
    });
  });

  test('a ParcelableHolder gives its value only to one who names its type', () =>
    fc.assert(
      fc.asyncProperty(VALUES.Tree, async (tree) => {
        const extension = new aidl.ParcelableHolder().setParcelable(Tree, tree);
        const result = await echo.echoDefaults(IEcho.Defaults.create({ extension }));
        expect([Tree, Branch].map((type) => result.extension.getParcelable(type))).toStrictEqual([tree, null]);
      }),
      RUNS,
    ));

  test('an interface comes back as the one client of its binder', async () => {
    const stub = new Echo();
    const [mine, again, theirs] = await echo.echoInterfaces([stub, stub, echo]);
    expect(mine.asBinder()).toBe(stub);
    expect(again).toBe(mine);
    expect(await theirs.echoInt(5)).toBe(5);
  });

  test('an opaque value can be passed on to one who has its class', async () => {
    const received = await echo.echoOpaque(new Point(3, 4));
    expect(received).toBeInstanceOf(OpaqueParcelable);
    // IEcho as a process sees it in which Secret has a class.
    const [data, reply] = [Parcel.obtain(), Parcel.obtain()];
    data.writeInterfaceToken('com.example.Echo');
    data.writeTypedObject(received);
    await echo.asBinder().transact(IEcho.methods.find(({ name }) => name === 'echoOpaque').code, data, reply);
    expect(reply.readTypedObject(Point.CREATOR)).toStrictEqual(new Point(3, 4));
  });

  test('a Message and a Messenger come back as the classes of the SDK', async () => {
    const message = await echo.echoMessage(Message.obtain(null, 7, 8, 9, 'payload'));
    expect(message).toBeInstanceOf(Message);
    const received = await new Promise((resolve, reject) => {
      const messenger = new Messenger(new Handler(Looper.getMainLooper(), { handleMessage: resolve }));
      echo
        .echoMessenger(messenger)
        .then((returned) => returned.send(message))
        .catch(reject);
    });
    expect(received).toMatchObject({ what: 7, arg1: 8, arg2: 9, obj: 'payload' });
  });
});
