import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Bundle, ComponentName, IllegalArgumentException, Intent, PersistableBundle, Uri } from '../../src/index.ts';

const context = { getPackageName: () => 'com.app' };
class Worker {}

describe('ComponentName', () => {
  test('every way to name a component gives the same name', () => {
    const names = [
      new ComponentName('com.app', '.Worker'),
      new ComponentName(context, Worker),
      ComponentName.unflattenFromString('com.app/.Worker'),
      new Intent(context, Worker).getComponent(),
      new Intent('a', null, context, Worker).getComponent(),
      new Intent().setClassName('com.app', 'com.app.Worker').getComponent(),
    ];
    for (const name of names) expect(name.flattenToString()).toBe('com.app/com.app.Worker');
  });

  test('only a class inside the package is shortened', () => {
    expect(new ComponentName('com.app', 'com.app.a.B').flattenToShortString()).toBe('com.app/.a.B');
    expect(new ComponentName('com.app', 'com.apple.B').flattenToShortString()).toBe('com.app/com.apple.B');
  });

  test.each(['', 'a', 'a/', '/b', 'a/.', '.a/.b'])('%j does not unflatten', (text) => {
    expect(ComponentName.unflattenFromString(text)).toBeNull();
  });
});

describe('Uri', () => {
  test('splits and decodes without normalising', () => {
    const uri = Uri.parse('HTTP://me:pw@Example.com:8080/a%20b//c%2Fd/?q=1+2&q=%C3%A9#t%6Fp');
    expect([uri.getScheme(), uri.getHost(), uri.getPort()]).toEqual(['HTTP', 'Example.com', 8080]);
    expect(uri.getPathSegments()).toEqual(['a b', 'c/d']);
    expect(uri.getQueryParameters('q')).toEqual(['1 2', 'é']);
    expect(uri.getFragment()).toBe('top');
    expect(Uri.parse('x://[::1]/').getHost()).toBe('[::1]');
    expect(Uri.parse('x://[::1]/').getPort()).toBe(-1);
  });

  test('an opaque URI has no path or query', () => {
    const uri = Uri.parse('mailto:a@b.c?x=1');
    expect([uri.isOpaque(), uri.getPath(), uri.getQuery(), uri.getHost()]).toEqual([true, null, null, null]);
    expect(uri.getSchemeSpecificPart()).toBe('a@b.c?x=1');
  });

  test('builds from files, parts and segments', () => {
    expect(Uri.fromFile('/tmp/é #1').getPath()).toBe('/tmp/é #1');
    expect(`${Uri.fromParts('tel', '+1 2', 'x')}`).toBe('tel:%2B1%202#x');
    expect(`${Uri.withAppendedPath(Uri.parse('c://h/a/?q'), '$&')}`).toBe('c://h/a/$&?q');
    expect(Uri.decode('100% %FF')).toBe('100% \uFFFD');
  });
});

describe('Bundle', () => {
  test('a typed get gives its default for a missing key or another type', () => {
    const bundle = new Bundle({ text: 'a', half: 0.5, big: 2 ** 40 });
    expect([bundle.getInt('text', 7), bundle.getInt('half'), bundle.getInt('big')]).toEqual([7, 0, 0]);
    expect([bundle.getString('half'), bundle.getString('none', 'd'), bundle.get('none')]).toEqual([null, 'd', null]);
    expect([bundle.getLong('big'), bundle.getLong('half', 3n)]).toEqual([2n ** 40n, 3n]);
  });

  test('getParcelable checks the class it is given', () => {
    const bundle = new Bundle().putParcelable('uri', Uri.EMPTY);
    expect(bundle.getParcelable('uri', Uri)).toBe(Uri.EMPTY);
    expect(bundle.getParcelable('uri', Intent)).toBeNull();
  });

  test('"__proto__" is a key like any other', () => {
    expect(Object.keys(new Bundle().put('__proto__', { a: 1 }).toObject())).toEqual(['__proto__']);
  });

  test('prints its entries, even when it contains itself', () => {
    const bundle = new Bundle({ a: 1 });
    expect(`${bundle}`).toBe('Bundle { a: 1 }');
    expect(inspect(bundle.put('self', bundle), { depth: null })).toContain('[Bundle]');
  });
});

describe('Intent', () => {
  const full = () =>
    new Intent('act')
      .setDataAndType(Uri.parse('x:y'), 'a/b')
      .setIdentifier('id')
      .setPackage('p')
      .setClassName('p', '.C')
      .addCategory('one')
      .addCategory('two');

  test('R13: filterEquals ignores extras, flags and the order of categories', () => {
    const other = full().removeCategory('one').addCategory('one').putExtra('k', 1).addFlags(4);
    expect(full().filterEquals(other)).toBe(true);
    expect(full().filterEquals(null)).toBe(false);
  });

  test.each([
    (intent) => intent.setAction(null),
    (intent) => intent.setDataAndType(Uri.parse('x:z'), 'a/b'),
    (intent) => intent.setDataAndType(Uri.parse('x:y'), 'a/c'),
    (intent) => intent.setIdentifier(''),
    (intent) => intent.setPackage('q'),
    (intent) => intent.setClassName('p', '.D'),
    (intent) => intent.removeCategory('one').removeCategory('two').addCategory('one,two'),
  ])('R13: filterEquals sees %s', (change) => {
    expect(change(full()).filterEquals(full())).toBe(false);
  });

  test('setData and setType clear each other', () => {
    expect(full().setData(Uri.EMPTY).getType()).toBeNull();
    expect(full().setType('a/b').getData()).toBeNull();
  });

  test('a clone is equal and independent', () => {
    const original = full().putExtra('k', 1).setFlags(2);
    const copy = original.clone();
    expect(copy).toEqual(original);
    copy.putExtra('k', 2).addCategory('three');
    original.getExtras().put('k', 3);
    expect(original).toEqual(full().putExtra('k', 1).setFlags(2));
  });

  test('P7: fillIn takes empty fields, the component only by flag, and keeps its own extras', () => {
    const intent = new Intent('mine').putExtra('k', 'mine');
    const taken = intent.fillIn(full().putExtras({ k: 'theirs', more: 1 }), 0);
    expect(taken).toBe(Intent.FILL_IN_DATA | Intent.FILL_IN_IDENTIFIER | Intent.FILL_IN_CATEGORIES | 16);
    expect(intent).toEqual(full().setAction('mine').setComponent(null).putExtras({ k: 'mine', more: 1 }));
    intent.fillIn(full(), Intent.FILL_IN_ACTION | Intent.FILL_IN_COMPONENT);
    expect(intent.filterEquals(full())).toBe(true);
  });

  test('toString shortens long fields and escapes control characters', () => {
    expect(`${new Intent(`\x1b${'a'.repeat(999)}`)}`).toBe(`Intent { act=%1B${'a'.repeat(199)}… }`);
  });

  test('toString hides the extras and inspect shows them', () => {
    const intent = new Intent('act').setClassName('p', '.C').putExtra('pin', 1234);
    expect(`${intent}`).toBe('Intent { act=act cmp=p/.C (has extras) }');
    expect(inspect(intent)).toBe('Intent { act=act cmp=p/.C extras=Bundle { pin: 1234 } }');
  });
});

test.each([
  [() => new Bundle().putInt('n', 2 ** 31), '"n" must be a 32-bit integer, not 2147483648'],
  [() => new Bundle().putByte('n', 128), '-128 to 127'],
  [() => new Bundle().putLong('n', 2n ** 63n), '64-bit'],
  [() => new Bundle().putLong('n', 2 ** 53), '64-bit'],
  [() => new Bundle().putString('n', undefined), 'a string or null, not undefined'],
  [() => new Bundle().putIntArray('n', new Array(2)), 'array of 32-bit integers'],
  [() => new Bundle().put(1, 1), 'The key must be a string'],
  [() => new Bundle(new Map()), 'an instance of Map'],
  [() => new PersistableBundle({ inner: new Bundle() }), 'In a PersistableBundle, "inner"'],
  [() => new Intent({ action: 'a' }), 'The action must be a string or null'],
  [() => new Intent('a', 'https://example.com'), 'Uri.parse()'],
  [() => new Intent().setComponent('p/.C'), 'a ComponentName'],
  [() => new Intent().addFlags(undefined), 'The flags'],
  [() => new Intent({ getPackageName: () => null }, Worker), 'the Context of an app'],
  [() => new Intent(context), 'The class'],
])('%s is refused', (action, message) => {
  expect(action).toThrow(IllegalArgumentException);
  expect(action).toThrow(message);
});
