import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, formatDiagnostic } from '../src/index.ts';
import { compileFiles, folderWith } from './support.js';

const OTHERS = {
  'p/Data.aidl': 'package p; parcelable Data { int n; }',
  'p/Box.aidl': 'package p; parcelable Box<T> { T content; }',
  'p/Colour.aidl': 'package p; enum Colour { RED }',
};

// Each case is the text of T.aidl, with » where the caret belongs, and a part of the message.
const CASES = {
  syntax: [
    ['interface T { void f()» }', "expected ';'"],
    ['interface T { void f(); »# }', "stray character '#'"],
    ['interface T { void caf»é(); }', 'U+00E9'],
    ['interface T { »/* void f(); }', 'comment never ends'],
    ['interface T { const String S = »"a; }', 'quotation never ends'],
    ['interface T» extends U { }', "expected '{'"],
    ['interface T { »public void f(); }', 'expected a declaration'],
    ['interface T { void f(); }»;', "unexpected ';'"],
    ['interface T { void f();»', 'the end of the file'],
    ['import p.»*; interface T { }', 'expected a name'],
    ['»oneway parcelable T { }', "can be 'oneway'"],
    ['»', 'the end of the file'],
  ],
  names: [
    ['import »p.Missing; interface T { }', "cannot find the import 'p.Missing'"],
    ['import »android.os.IMissing; interface T { }', 'cannot find the import'],
    ['interface T { »Strnig f(); }', "unknown type 'Strnig'"],
    ['interface »U { }', 'path ends in U.aidl'],
    ['package q; interface »T { }', 'path ends in q/T.aidl'],
    ['interface T { } interface »U { }', 'only one top-level type'],
    ['interface T { enum E { A } enum »E { B } }', 'T.E is defined twice'],
    ['interface T { enum »T { A } }', 'the name of its parent'],
    ['interface T { enum »a.B { A } }', 'cannot have a dot'],
    ['interface T { parcelable »String { } }', 'built-in type'],
    ['interface T { void f(); void »f(int a); }', "method 'f' is repeated"],
    ['interface T { void f(int a, int »a); }', "argument 'a' is repeated"],
    ['interface T { const int A = 1; const int »A = 2; }', "constant 'A' is repeated"],
    ['parcelable T { int a; int »a; }', "field 'a' is repeated"],
    ['union T { int a; int »A; }', "field 'A' is repeated"],
    ['enum T { A, »A }', "enumerator 'A' is repeated"],
    ['interface T { IBinder »asBinder(); }', 'is reserved'],
    ['interface T { String »getTransactionName(int code); }', 'is reserved'],
  ],
  methods: [
    ['interface T { void f(»int[] a); }', 'needs a direction'],
    ['interface T { void f(»Bundle a); }', 'needs a direction'],
    ['interface T { void f(»out int a); }', "int cannot be 'out'"],
    ['interface T { void f(»out ParcelFileDescriptor a); }', "cannot be 'out'"],
    ['interface T { oneway »int f(); }', 'cannot have a result'],
    ['oneway interface T { void f(»inout int[] a); }', "cannot have an 'inout' argument"],
    ['interface T { void f() = 1; void »g(); }', 'only some of the methods'],
    ['interface T { void f() = 1; void g() = »1; }', "taken by 'f'"],
    ['interface T { void f() = »16777115; }', 'out of range'],
  ],
  types: [
    ['interface T { void f(»void a); }', 'void can only'],
    ['interface T { »ParcelableHolder f(); }', 'only be a field'],
    ['interface T { »p.Box f(); }', 'wrong number of type arguments'],
    ['interface T { »p.Data<int> f(); }', 'is not generic'],
    ['interface T { List<»int> f(); }', 'a List cannot hold int'],
    ['interface T { Map<»int, String> f(); }', 'must be String'],
    ['parcelable T { »List a; }', 'raw List'],
    ['parcelable T { »int[][] a; }', 'must have a fixed size'],
    ['parcelable T { »List<String>[] a; }', 'no arrays of List'],
    ['parcelable T { int[»-1] a; }', 'cannot have -1 elements'],
    ['parcelable T { int[2] a = »{1}; }', 'needs 2 elements'],
    ['parcelable T { »T next; }', 'contains itself'],
    ['parcelable T { parcelable U { T[1] outer; } »U inner; }', 'contains itself'],
    ['union »T { }', 'is empty'],
    ['enum »T { }', 'is empty'],
    ['union T { p.Colour »a; }', 'needs a value'],
    ['union T { int[] »a; }', 'needs a value'],
  ],
  annotations: [
    ['interface T { @»Nullable String f(); }', 'unknown annotation'],
    ['interface T { @nullable @»nullable String f(); }', 'is repeated'],
    ['@»FixedSize interface T { }', 'does not belong here'],
    ['@»Backing enum T { A }', "needs the parameter 'type'"],
    ['@Backing(»kind="int") enum T { A }', "no parameter 'kind'"],
    ['@Descriptor(»1) interface T { }', 'expected a value of type String'],
    ['@»Backing(type="short") enum T { A }', "backed by 'short'"],
    ['interface T { @»nullable int f(); }', 'cannot be @nullable'],
    ['parcelable T { @»nullable(heap=true) String a; }', "'heap' applies only"],
    ['parcelable T { @»utf8InCpp int a; }', 'applies only to String'],
    ['interface T { @»EnforcePermission(anyOf={}) void f(); }', 'needs one permission'],
    ['@EnforcePermission("A") interface T { @»RequiresNoPermission void f(); }', 'only one permission'],
    ['@FixedSize parcelable T { »String a; }', 'String is not'],
    ['@JavaOnlyImmutable parcelable T { »p.Data a; }', 'p.Data is not'],
    ['@VintfStability interface T { void f(in »p.Data a); }', 'p.Data is not'],
  ],
  constants: [
    ['interface T { const »int[] A = {1}; }', 'a constant cannot be of type int[]'],
    ['interface T { const int A = »12abc; }', 'malformed number'],
    ['interface T { const String A = »"a\\n"; }', 'without escapes'],
    ['interface T { const int A = »"1"; }', 'expected a value of type int'],
    ['interface T { const float A = »1.5; }', 'expected a value of type float'],
    ['interface T { const byte A = »0xFF; }', 'out of range for byte'],
    ['enum T { A = 127, »B }', 'out of range for byte'],
    ['parcelable T { p.Colour a = »0; }', 'expected a value of type p.Colour'],
    ['interface T { const long A = »2147483647 + 1; }', 'overflow'],
    ['interface T { const int A = »1 / 0; }', 'division by zero'],
    ['interface T { const int A = »1 << 32; }', 'less than 32 bits'],
    ['interface T { const int A = »-1 >> 1; }', 'negative value'],
    ['interface T { const int A = »1 + "a"; }', 'cannot combine'],
    ['interface T { const int A = »B; }', "no constant 'B'"],
    ['interface T { const int A = B; const int B = »A; }', 'depends on itself'],
  ],
};

describe.each(Object.entries(CASES))('a mistake in %s gives one error, at its place', (_, cases) => {
  test.each(cases)('%s', async (marked, message) => {
    const { ok, diagnostics, output } = await compileFiles({ ...OTHERS, 'T.aidl': marked.replace('»', '') });
    expect(diagnostics).toMatchObject([
      {
        severity: 'error',
        message: expect.stringContaining(message),
        hint: expect.stringMatching(/\w/),
        position: { line: 1, column: marked.indexOf('»') + 1 },
      },
    ]);
    expect([ok, output]).toEqual([false, {}]);
  });
});

test('an error prints its place, the line, a caret and a hint', async () => {
  const { diagnostics } = await compileFiles({ 'T.aidl': 'interface T {\n\tStrng f();\n}' });
  expect(formatDiagnostic({ ...diagnostics[0], file: 'T.aidl' }).split('\n')).toEqual([
    "T.aidl:2:2: error: unknown type 'Strng'",
    '  2 | \tStrng f();',
    '    | \t^~~~~',
    "  hint: did you mean 'String'?",
  ]);
});

test('one run reports the mistakes of every member and file, and none that only follow from them', async () => {
  const { diagnostics } = await compileFiles({
    'p/IBroken.aidl': 'package p;\ninterface IBroken {\nvoid f(;\nvoid g();\nint h;\n}',
    'p/IUser.aidl': 'package p;\nimport p.IBroken;\ninterface IUser {\nIBroken f();\nNo g();\nvoid h(out int a);\n}',
  });
  const places = diagnostics.map(({ file, position }) => `${file.split('/').at(-1)}:${position.line}`);
  expect(places).toEqual(['IBroken.aidl:3', 'IBroken.aidl:5', 'IUser.aidl:5', 'IUser.aidl:6']);
});

test('a type of the same package still needs an import, and the hint spells it', async () => {
  const { diagnostics } = await compileFiles({ ...OTHERS, 'p/T.aidl': 'package p; interface T { Data f(); }' });
  expect(diagnostics).toMatchObject([{ hint: expect.stringContaining("add 'import p.Data;'") }]);
});

test('an import that is under two roots is refused', async () => {
  const data = OTHERS['p/Data.aidl'];
  const dir = folderWith({ 'a/p/Data.aidl': data, 'b/p/Data.aidl': data, 'T.aidl': 'import p.Data; interface T { }' });
  const include = [join(dir, 'a'), join(dir, 'b')];
  const { diagnostics } = await compile({ inputs: [join(dir, 'T.aidl')], include, out: join(dir, 'out') });
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('under two include roots') }]);
});

test('a name that only Android refuses is a warning', async () => {
  const { ok, diagnostics } = await compileFiles({ 'T.aidl': 'interface T { void f(int class, int _aidl_x); }' });
  expect([ok, ...diagnostics.map(({ severity }) => severity)]).toEqual([true, 'warning', 'warning']);
});

test('a parcelable without a class is noted once, however often it is used', async () => {
  const { ok, diagnostics } = await compileFiles({
    'IA.aidl': 'interface IA { Location f(in Location a, in Bundle b); }',
    'IB.aidl': 'import android.location.Location; interface IB { Location f(); }',
  });
  expect(ok).toBe(true);
  expect(diagnostics).toMatchObject([{ severity: 'note', message: expect.stringMatching(/Location .* opaque/) }]);
});

test('a framework type that hides a neighbour of the same name is warned of once, until either is imported', async () => {
  const warningsWith = async (imports) => {
    const { ok, diagnostics } = await compileFiles({
      'p/Message.aidl': 'package p; parcelable Message { int id; }',
      'p/IChat.aidl': `package p; ${imports} interface IChat { Message reply(in Message to, in Bundle extras); }`,
    });
    expect(ok).toBe(true);
    return diagnostics.map(({ severity, message }) => `${severity}: ${message}`);
  };
  expect(await warningsWith('')).toEqual([
    expect.stringMatching(/^warning: 'Message' means android\.os\.Message here/),
  ]);
  expect(await warningsWith('import p.Message;')).toEqual([]);
  expect(await warningsWith('import android.os.Message;')).toEqual([]);
});
