import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { aidl, Binder, ParcelFileDescriptor } from 'nodebinder';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Point } from './app/point.js';
import { here, mustCompile, useApp } from './support.js';

const corpus = process.env.NODEBINDER_CORPUS;
const ROOT = 'aidl/msft-mirror-aosp+platform.system.tools.aidl/tests/main';
const out = here('test-service/generated');
const load = async (path) => (await import(join(out, `android/aidl/tests/${path}.js`)))[path.split('/').at(-1)];

describe.skipIf(!corpus)("AOSP's ITestService in another process (needs NODEBINDER_CORPUS)", () => {
  const called = new Set();
  let ITestService;
  let service;

  beforeAll(async () => {
    const parcelables = { 'android.aidl.tests.SimpleParcelable': `${here('app/point.js')}#Point` };
    await mustCompile({ inputs: [join(corpus, ROOT)], out, js: true, parcelables });
    ITestService = await load('ITestService');
  });
  afterAll(() => rmSync(out, { recursive: true, force: true }));
  const app = useApp('test-service', 'com.example.aosp');
  beforeAll(async () => {
    const client = await app.bind('Test', ITestService);
    const recorded = ({ name }) => [name, (...args) => called.add(name) && client[name](...args)];
    service = Object.fromEntries(ITestService.methods.map(recorded));
  });

  const named = async (name) => Object.assign(new (await load('INamedCallback')).Stub(), { GetName: () => name });
  const SCALARS = {
    Boolean: [true, false],
    Byte: [-128, 127],
    Char: ['A', '\u3042'],
    Int: [-(2 ** 31), 2 ** 31 - 1],
    Long: [-(2n ** 63n), 2n ** 63n - 1n],
    Float: [1 / 3, -0],
    Double: [Number.MIN_VALUE, Number.NaN],
    String: ['', 'Deliver us \u{10437}\0'],
    Utf8CppString: ['a', 'é'],
    ByteEnum: [1, 3],
    IntEnum: [1000, 2001],
    LongEnum: [100_000_000_000n, 200_000_000_001n],
  };

  async function expectReversed(method, input, repeated = input.slice().fill(0)) {
    expect(await service[method](input, repeated), method).toStrictEqual(input.toReversed());
    expect(repeated, method).toStrictEqual(input);
  }

  test('its constants have the values that Android expects', () => {
    const ones = Object.keys(ITestService).filter((key) => /^A\d+$/.test(key));
    expect(ones.map((key) => ITestService[key])).toEqual(Array(57).fill(1));
    expect(ITestService).toMatchObject({ CONSTANT12: -1, LONG_CONSTANT: 2n ** 40n, DOUBLE_CONSTANT6: -0 });
  });

  test.each(Object.entries(SCALARS))('it repeats and reverses %s', async (type, values) => {
    for (const value of values) expect(await service[`Repeat${type}`](value)).toBe(value);
    await expectReversed(`Reverse${type}`, type === 'Byte' ? Uint8Array.from(values) : values);
  });

  test('it reverses lists, parcelables and binders', async () => {
    await expectReversed('ReverseStringList', ['a', 'b', 'c'], []);
    await expectReversed('ReverseUtf8CppStringList', ['a', null], []);
    await expectReversed('ReverseNullableUtf8CppString', ['a', null]);
    await expectReversed('ReverseSimpleParcelables', [new Point(1, 2), new Point(3, 4)]);
    const [first, second] = [new Binder(), new Binder()];
    for (const [method, other] of [
      ['ReverseIBinderArray', second],
      ['ReverseNullableIBinderArray', null],
    ]) {
      const repeated = [null, null];
      const all = [...(await service[method]([first, other], repeated)), ...repeated];
      expect(all.map((binder) => [first, other].indexOf(binder))).toEqual([1, 0, 0, 1]);
    }
    const list = await service.ReverseList({ value: 1, next: { value: 2, next: null } });
    expect(list).toStrictEqual({ value: 2, next: { value: 1, next: null } });
  });

  test.each(
    Object.entries({
      IntArray: [1, 2],
      ByteEnumArray: [1],
      IntEnumArray: [1000],
      LongEnumArray: [100_000_000_000n],
      String: 'a',
      Utf8CppString: 'é',
      StringList: ['a', null],
      Parcelable: {},
      ParcelableArray: [{}, null],
      ParcelableList: [null, {}],
    }),
  )('it repeats a nullable %s', async (type, value) => {
    expect(await service[`RepeatNullable${type}`](value)).toStrictEqual(value);
    expect(await service[`RepeatNullable${type}`](null)).toBeNull();
  });

  test('it takes a null binder only where that is declared', async () => {
    await service.TakesAnIBinder(new Binder());
    await service.TakesAnIBinderList([new Binder()]);
    await service.TakesANullableIBinder(null);
    await service.TakesANullableIBinderList([null]);
    await expect(service.TakesAnIBinder(null)).rejects.toThrow('argument input: expected a binder');
    await expect(service.TakesAnIBinderList([null])).rejects.toThrow('argument input[0]: expected a binder');
  });

  test('it runs in another process, and hands out and calls back interfaces', async () => {
    await service.TestOneway();
    await service.Deprecated();
    const name = await (await service.GetOtherTestService('made')).GetName();
    expect(name).toMatch(/^made in \d+ after 1$/);
    expect(name).not.toContain(` ${process.pid} `);

    const mine = await named('mine');
    expect(await service.SetOtherTestService('key', mine)).toBe(false);
    expect(await service.SetOtherTestService('key', mine)).toBe(true);
    expect((await service.GetOtherTestService('key')).asBinder()).toBe(mine);
    expect([await service.VerifyName(mine, 'mine'), await service.VerifyName(mine, 'yours')]).toEqual([true, false]);
    expect(await service.GetCallback(true)).toBeNull();
    expect(await (await service.GetCppJavaTests()).getInterfaceDescriptor()).toBe('other tests');
  });

  test.each([
    ['InterfaceArray', ['a', 'b']],
    ['NullableInterfaceArray', ['a', null]],
    ['InterfaceList', [null, 'b']],
  ])('it hands out and takes back an %s', async (type, names) => {
    const callbacks = await service[`Get${type}`](names);
    expect(await Promise.all(callbacks.map((callback) => callback?.GetName() ?? null))).toEqual(names);
    expect(await service[`VerifyNamesWith${type}`]([...callbacks, await named('c')], [...names, 'c'])).toBe(true);
    expect(await service[`VerifyNamesWith${type}`](callbacks, names.toReversed())).toBe(false);
  });

  test('a renamed interface that keeps its descriptor can be called by either name', async () => {
    const [IOldName, INewName] = await Promise.all(['IOldName', 'INewName'].map(load));
    expect(await INewName.Stub.asInterface((await service.GetOldNameInterface()).asBinder()).RealName()).toBe('old');
    expect(await IOldName.Stub.asInterface((await service.GetNewNameInterface()).asBinder()).RealName()).toBe('new');
  });

  test('it fills parcelables in place', async () => {
    const StructuredParcelable = await load('StructuredParcelable');
    const value = StructuredParcelable.create({ f: 17 });
    await service.FillOutStructuredParcelable(value);
    const filled = {
      shouldContainThreeFs: [17, 17, 17],
      shouldBeConstS1: { tag: 's', value: (await load('Union')).S1 },
    };
    expect(value).toStrictEqual(StructuredParcelable.create({ f: 17, ...filled }));
    expect(new Set([...value.int8_1, ...value.int32_1, ...value.int64_1])).toEqual(new Set([1, 1n]));

    const repeat = new Point();
    expect([await service.RepeatSimpleParcelable(new Point(1, 2), repeat), repeat]).toEqual(
      Array(2).fill(new Point(1, 2)),
    );

    const circular = {};
    const returned = await (await service.GetCircular(circular)).GetTestService();
    expect(circular.testService).toBe(returned);
    expect(await returned.RepeatInt(4)).toBe(4);
  });

  test.each(['RepeatExtendableParcelable', 'RepeatExtendableParcelableVintf'])(
    '%s keeps an extension',
    async (method) => {
      const [Extendable, MyExt] = await Promise.all(['extension/ExtendableParcelable', 'extension/MyExt'].map(load));
      const ext = new aidl.ParcelableHolder().setParcelable(MyExt, { a: 42, b: 'extra' });
      const copy = Extendable.create();
      await service[method](Extendable.create({ c: 5n, ext }), copy);
      expect([copy.c, copy.ext.getParcelable(MyExt), copy.ext2.getParcelable(MyExt)]).toEqual([
        5n,
        { a: 42, b: 'extra' },
        null,
      ]);
    },
  );

  test('it returns enums and the tags of unions', async () => {
    expect(await service.getBackendType()).toBe((await load('BackendType')).JAVA);
    expect(
      await service.GetUnionTags([
        { tag: 'n', value: 1 },
        { tag: 'ns', value: [] },
      ]),
    ).toEqual([1, 0]);
  });

  test('it hands back the ends of pipes', async () => {
    const pipe = (content) => ParcelFileDescriptor.from([content]);
    const read = (end) => text(end.createReadStream());
    expect(await read(await service.RepeatParcelFileDescriptor(pipe('one')))).toBe('one');
    const repeated = [null, null];
    const reversed = await service.ReverseParcelFileDescriptorArray([pipe('a'), pipe('b')], repeated);
    // Both arrays hold the same two ends, and an end can be opened once.
    expect([await read(reversed[0]), await read(repeated[0])]).toEqual(['b', 'a']);
  });

  test('its errors keep their class and code', async () => {
    await expect(service.ThrowServiceException(-7)).rejects.toMatchObject({
      name: 'ServiceSpecificException',
      errorCode: -7,
    });
    await expect(service.UnimplementedMethod(1)).rejects.toThrow(
      'does not implement ITestService.UnimplementedMethod()',
    );
  });

  test('the tests above called every method', () => {
    const names = ITestService.methods.map(({ name }) => name);
    expect(names.filter((name) => !called.has(name))).toEqual([]);
  });
});
