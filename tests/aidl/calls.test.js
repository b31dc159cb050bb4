import { Binder, Bundle, Parcel } from 'nodebinder';
import { beforeAll, describe, expect, test } from 'vitest';
import { compileFixtures, useApp } from './support.js';

await compileFixtures();
const { Echo, Shop } = await import('./app/stubs.js');
const { IEcho } = await import('./app/generated/types/com/example/types/IEcho.js');
const { IShop } = await import('./app/generated/current/com/example/shop/IShop.js');
const { IShop: IPreviousShop } = await import('./app/generated/previous/com/example/shop/IShop.js');
const { Promise: Awkward } = await import('./app/generated/names/com/example/names/Promise.js');

const app = useApp('app', 'com.example.aidl');
const failure = (name, message) => ({ name, message: expect.stringContaining(message) });

describe('a wrong argument rejects at the caller, which names the method and the argument', () => {
  class Unreachable extends Binder {
    onTransact() {
      throw new Error('The call was sent.');
    }
  }
  const echo = IEcho.Stub.asInterface(new Unreachable());
  const tree = (length) => ({ label: '', branches: [{ length, tree: null }] });

  test.each([
    ['echoInt', ['1'], 'value: expected an int (a 32-bit integer), got the string "1".'],
    ['echoInt', [2 ** 31], 'value: expected an int (a 32-bit integer), got 2147483648.'],
    ['echoInt', [1.5], 'value: expected an int'],
    ['echoInt', [], 'value: expected an int'],
    ['echoByte', [128], 'value: expected a byte'],
    ['echoLong', [1], 'value: expected a long'],
    ['echoLong', [2n ** 63n], 'value: expected a long'],
    ['echoChar', ['😀'], 'value: expected a char'],
    ['echoBoolean', [0], 'value: expected a boolean'],
    ['echoDouble', [1n], 'value: expected a number'],
    ['echoString', [null], 'value: expected a string, got null.'],
    ['echoSmall', ['LOW'], 'value: expected a byte'],
    ['echoBytes', [[1]], 'value: expected a Uint8Array'],
    ['echoLongs', [new Array(1)], 'value[0]: expected a long'],
    ['echoGrid', [[[1, 2, 3], [4]]], 'value[1]: expected an array of 3 elements'],
    ['echoMap', [{}], 'value: expected a Map'],
    ['echoMap', [new Map([['a b', ['x']]])], 'value["a b"][0]: expected a number'],
    ['echoTree', [null], 'value: expected an object of type Tree, got null.'],
    ['echoTree', [{ lable: '', branches: [] }], 'value.label: expected a string, got undefined.'],
    ['echoList', [[tree(1), tree('2')]], 'value[1].branches[0].length: expected a number'],
    ['echoUnion', [{ tag: 'numbr', value: 1 }], "value.tag: expected one of 'number', 'text'"],
    ['echoBinder', [{}], 'value: expected a binder'],
    ['echoInterfaces', [[new Shop()]], 'value[0]: expected a stub or a client of com.example.Echo'],
    ['echoIntent', [new Bundle()], 'value: expected an instance of Intent, got an instance of Bundle.'],
    ['copyLongs', [[], Object.freeze([]), [], []], 'to: expected an object that is not frozen'],
  ])('%s, case %#', async (method, args, message) => {
    const expected = failure('IllegalArgumentException', `IEcho.${method}(), argument ${message}`);
    await expect(echo[method](...args)).rejects.toMatchObject(expected);
  });

  test('a value that contains itself', async () => {
    const loop = tree(1);
    loop.branches[0].tree = loop;
    await expect(echo.echoTree(loop)).rejects.toThrow('or it contains itself');
  });
});

describe('between two processes', () => {
  let shop;
  beforeAll(async () => {
    shop = await app.bind('Shop', IShop);
  });

  async function transact(code, write, descriptor = 'com.example.shop.IShop') {
    const [data, reply] = [Parcel.obtain(), Parcel.obtain()];
    data.writeInterfaceToken(descriptor);
    write(data);
    await shop.asBinder().transact(code, data, reply);
    return reply;
  }

  test('the stub checks again what a hand-made parcel holds', async () => {
    const add = (write, descriptor) => transact(1, (data) => [data.writeInt(1), write(data)], descriptor);
    expect((await add((data) => data.writeInt(2))).readInt()).toBe(3);
    const refused = failure('BadParcelableException', 'IShop.add(), argument b: expected an int');
    await expect(add((data) => data.writeString('2'))).rejects.toMatchObject(refused);
    await expect(add((data) => data.writeDouble(2 ** 31))).rejects.toMatchObject(refused);
    await expect(add(() => {})).rejects.toMatchObject(refused);
    await expect(add((data) => data.writeInt(2), 'IOther')).rejects.toMatchObject({ name: 'SecurityException' });
  });

  test('an out array cannot make the service allocate more than a transaction holds', async () => {
    await expect(transact(5, (data) => data.writeInt(2 ** 31 - 1))).rejects.toThrow('the limit is');
    const buffer = Buffer.from([9, 9, 9]);
    expect([await shop.read(buffer), ...buffer]).toEqual([2, 1, 2, 0]);
  });

  test("a wrong result is the service's fault", async () => {
    const expected = failure('IllegalStateException', 'bad answer to IShop.add(), result: expected an int');
    await expect(shop.add(2 ** 31 - 1, 1)).rejects.toMatchObject(expected);
  });

  test('@EnforcePermission admits only a caller that holds the permission', async () => {
    await expect(shop.refund(1n)).rejects.toMatchObject(failure('SecurityException', 'com.example.shop.REFUND'));
    const insider = await app.bind('Shop', IShop, { as: 'com.example.aidl' });
    await expect(insider.refund(1n)).resolves.toBeUndefined();
  });

  test('anyOf needs one of its permissions, and allOf each', async () => {
    const outsider = await app.bind('Echo', IEcho);
    const insider = await app.bind('Echo', IEcho, { as: 'com.example.aidl' });
    await expect(outsider.needAny()).rejects.toThrow('android.permission.CAMERA or com.example.shop.REFUND');
    await expect(insider.needAny()).resolves.toBeUndefined();
    await expect(insider.needAll()).rejects.toThrow('needs the permission android.permission.CAMERA, which');
  });

  test('the service calls back through a one-way interface', async () => {
    const order = { number: 1n, items: [], state: 0, note: 'soon' };
    const heard = await new Promise((onOrder, reject) => {
      const listener = Object.assign(new IShop.IListener.Stub(), { onOrder });
      shop
        .listen(listener)
        .then(() => shop.place(order))
        .catch(reject);
    });
    expect(heard).toStrictEqual(order);
  });
});

describe('across versions', () => {
  const item = { id: 1, name: 'tea' };

  test('an old client works with a new service', async () => {
    const shop = await app.bind('Shop', IPreviousShop);
    expect(await shop.add(2, 3)).toBe(5);
    expect(await shop.place({ number: 9n, items: [item] })).toStrictEqual({ number: 9n, items: [item] });
    await expect(shop.pay({ tag: 'cents', value: -1n })).rejects.toThrow('the sender has a newer version');
  });

  test('a new client works with an old service, and gets defaults for the fields that it lacks', async () => {
    const shop = await app.bind('PreviousShop', IShop);
    const order = { number: 9n, items: [{ ...item, price: 2.5, inStock: false }], state: 17, note: 'lost' };
    const defaults = { items: [{ ...item, price: 0, inStock: true }], state: 16, note: null };
    expect(await shop.place(order)).toStrictEqual({ number: 9n, ...defaults });
    await expect(shop.pay({ tag: 'voucher', value: null })).rejects.toThrow('the sender has a newer version');
  });

  test('a method that the service lacks rejects with its name', async () => {
    const shop = await app.bind('PreviousShop', IShop);
    const expected = failure('UnsupportedOperationException', 'does not implement IShop.refund()');
    await expect(shop.refund(1n)).rejects.toMatchObject(expected);
  });
});

test('codes count from 1, and @Descriptor replaces the qualified name', async () => {
  expect(IShop.methods.map(({ code }) => code)).toEqual([1, 2, 3, 4, 5, 6]);
  expect(new Shop().getTransactionName(2)).toBe('place');
  expect(await new Shop().getInterfaceDescriptor()).toBe('com.example.shop.IShop');
  expect(await new Echo().getInterfaceDescriptor()).toBe('com.example.Echo');
});

test('names that are special in JavaScript work, some with an underscore added', async () => {
  const stub = new Awkward.Stub();
  const keys = ['then_2', 'then_', 'constructor_', 'toString_', 'transact_', '__proto___', 'get'];
  for (const [index, key] of keys.entries()) stub[key] = () => index;
  Object.assign(stub, { delete: (a, b, c) => a + b + c, function: (error) => error });
  // It would never arrive if it had a `then`.
  const client = await Awkward.Stub.asInterface(stub);

  const arity = (key) => Awkward.methods.find((method) => method.key === key).parameters.length;
  expect(await Promise.all(keys.map((key) => client[key](...Array(arity(key)).fill(0))))).toEqual([...keys.keys()]);
  expect(await client.delete(1, 2, 3, { timeout: 60_000 })).toBe(6);
  const error = Object.fromEntries([
    ['constructor', 'c'],
    ['then', 1],
    ['__proto___', 2],
    ['delete', [3, 4]],
  ]);
  const result = await client.function(error, { tag: '__proto__', value: true });
  expect(result).toEqual({ ...error, toString: null, valueOf: 7 });
  expect([Awkward.Stub_, Awkward.__proto___, Awkward.number_.constructor]).toEqual([1, 2, 1]);
});
