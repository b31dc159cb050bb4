import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Intent, IntentFilter, PatternMatcher, Uri } from '../../src/index.ts';

const filter = () => new IntentFilter('go');
const web = () => filter().addDataScheme('https');
const quality = (name) =>
  name.startsWith('NO_') ? IntentFilter[name] : IntentFilter[`MATCH_CATEGORY_${name}`] + 0x8000;

test('R11: the action and every category must be listed', () => {
  const listed = filter().addAction('stop').addCategory('a').addCategory('b');
  expect(listed.matchIntent(new Intent('stop').addCategory('a'))).toBe(quality('EMPTY'));
  expect(listed.matchIntent(new Intent('other'))).toBe(IntentFilter.NO_MATCH_ACTION);
  expect(listed.matchIntent(new Intent('go').addCategory('c'))).toBe(IntentFilter.NO_MATCH_CATEGORY);
});

test('R11: a null action passes, but an intent with no action, type or scheme finds nothing', () => {
  expect(filter().match(null, null, null, null, null)).toBe(quality('EMPTY'));
  expect(web().matchIntent(new Intent(null, Uri.parse('https://a')))).toBe(quality('SCHEME'));
  expect(filter().matchIntent(new Intent())).toBeLessThan(0);
});

test.each([
  [filter(), 'x:y', null, 'NO_MATCH_DATA'],
  [filter(), null, 'a/b', 'NO_MATCH_DATA'],
  [web(), null, null, 'NO_MATCH_DATA'],
  [web(), 'HTTPS://a', null, 'NO_MATCH_DATA'],
  [web(), 'https://a', 'a/b', 'NO_MATCH_TYPE'],
  [web().addDataPath('/ignored'), 'https://a/b', null, 'SCHEME'],
  [web().addDataAuthority('A.com'), 'https://a.COM:1', null, 'HOST'],
  [web().addDataAuthority('*.a.com'), 'https://b.a.com', null, 'HOST'],
  [web().addDataAuthority('*.a.com'), 'https://a.com', null, 'NO_MATCH_DATA'],
  [web().addDataAuthority('a.com'), 'https://a.com@b.com', null, 'NO_MATCH_DATA'],
  [web().addDataAuthority('a', '80'), 'https://a:80', null, 'PORT'],
  [web().addDataAuthority('a', 80), 'https://a', null, 'NO_MATCH_DATA'],
  [web().addDataAuthority('a').addDataPath('/b c'), 'https://a/b%20c?q', null, 'PATH'],
  [web().addDataAuthority('a').addDataPath('/b'), 'https://a/bc', null, 'NO_MATCH_DATA'],
  [web().addDataAuthority('a').addDataPath('/b', 1), 'https://a/bc', null, 'PATH'],
  [web().addDataAuthority('a').addDataPath('.txt', 4), 'https://a/b.txt', null, 'PATH'],
  [web().addDataSchemeSpecificPart('p'), 'https:p', null, 'SCHEME_SPECIFIC_PART'],
  [web().addDataSchemeSpecificPart('p'), 'https:q', null, 'NO_MATCH_DATA'],
  [web().addDataType('a/b'), 'https://a', null, 'NO_MATCH_TYPE'],
  [filter().addDataType('a/*'), null, 'a/b', 'TYPE'],
  [filter().addDataType('a/*'), null, 'ab/c', 'NO_MATCH_TYPE'],
  [filter().addDataType('a/b'), 'content://c', 'a/*', 'TYPE'],
  [filter().addDataType('a/b'), 'file:///c', '*/*', 'TYPE'],
  [filter().addDataType('*/*'), 'https://c', 'a/b', 'NO_MATCH_DATA'],
])('R12: %s with data %s and type %s gives %s', (tested, data, type, expected) => {
  const intent = new Intent('go').setDataAndType(data && Uri.parse(data), type);
  expect(tested.matchIntent(intent)).toBe(quality(expected));
});

test('a simple glob agrees with the same regular expression', () => {
  const steps = fc.array(fc.constantFrom('a', 'b', '.', '\\.', 'a*', '.*', '\\.*'), { maxLength: 5 });
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '.'), maxLength: 5 });
  fc.assert(
    fc.property(steps, text, (parts, path) => {
      const pattern = parts.join('');
      expect(new PatternMatcher(pattern, 2).match(path)).toBe(new RegExp(`^${pattern}$`).test(path));
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(new PatternMatcher(`${'.*'.repeat(50)}b`, 2).match('a'.repeat(5000))).toBe(false);
});
