// biome-ignore-all lint/suspicious/noTemplateCurlyInString: manifests spell placeholders this way
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/input/problems.ts';
import { loadManifest } from '../../src/manifest/load-manifest.ts';
import { UNRESOLVED_PERMISSION } from '../../src/manifest/schema.ts';
import { PackageRegistry } from '../../src/packages/package-registry.ts';
import { folderWith, writeFiles } from '../folder.js';

const XML = readFileSync(new URL('samples/AndroidManifest.xml', import.meta.url), 'utf8');
const JSON_TEXT = readFileSync(new URL('samples/nodebinder.json', import.meta.url), 'utf8');

const load = (content, options, others) => loadManifest(join(folderWith({ m: content, ...others }), 'm'), options);

const defaults = {
  exported: false,
  enabled: true,
  permission: 'com.example.cafe.ORDER',
  process: 'com.example.cafe',
  intentFilters: [],
};
const RESOLVED = {
  package: 'com.example.cafe',
  usesPermissions: ['android.permission.FOREGROUND_SERVICE'],
  permissions: [{ name: 'com.example.cafe.ORDER', protectionLevel: 'signature' }],
  services: [
    {
      ...defaults,
      name: 'com.example.cafe.Café',
      exported: true,
      process: 'com.example.cafe:kitchen',
      isolatedProcess: false,
      durable: false,
      intentFilters: [
        {
          priority: -5,
          actions: ['com.example.cafe.BRÜHEN'],
          categories: ['android.intent.category.DEFAULT'],
          data: [{ scheme: 'menu', host: 'drinks', port: 80, pathPattern: '/€.*\\.txt' }],
        },
      ],
    },
    { ...defaults, name: 'com.example.cafe.Grinder', permission: null, isolatedProcess: true, durable: true },
  ],
  activities: [
    { ...defaults, name: 'com.example.cafe.Menu', parentActivityName: null },
    { ...defaults, name: 'org.other.Bill', parentActivityName: 'com.example.cafe.Menu' },
  ],
  receivers: [{ ...defaults, name: 'com.example.cafe.Bell', enabled: false }],
};

const windows1252 = (text) => Buffer.from(text.replace('€', '\x80'), 'latin1');

test.each(
  Object.entries({
    XML,
    JSON: JSON_TEXT,
    'the printed form': RESOLVED,
    'a byte-order mark and CRLF': `\ufeff${JSON_TEXT.replaceAll('\n', '\r\n')}`,
    'UTF-16LE that still declares UTF-8': Buffer.from(`\ufeff${XML}`, 'utf16le'),
    'UTF-16BE without a mark': Buffer.from(JSON_TEXT, 'utf16le').swap16(),
    'UTF-8 that still declares UTF-16': XML.replace('utf-8', 'UTF-16'),
    'a declared legacy encoding': windows1252(XML.replace('utf-8', 'windows-1252')),
    'another prefix': XML.replaceAll('android:', 'a:').replace('xmlns:android', 'xmlns:a'),
    'blank lines first': `\n\n${XML}`,
    'an XML comment and a plain doctype': XML.replace('<manifest', '<!-- <!ENTITY --><!DOCTYPE manifest><manifest'),
    'JSON comments and a trailing comma': `// app\n${JSON_TEXT.replace('false }]', 'false, /* off */ }],')}`,
    'True and FALSE': XML.replaceAll('"true"', '" True"').replace('"false"', '"FALSE"'),
  }),
)('R9: %s resolves to the same manifest', (_, content) => {
  expect(load(content)).toStrictEqual({ manifest: RESOLVED, warnings: [] });
});

describe('a fault has its line and cause', () => {
  function expectFault(content, line, cause) {
    const file = join(folderWith({ m: content }), 'm');
    expect(() => loadManifest(file)).toThrow(InputError);
    expect(() => loadManifest(file)).toThrow(`${file}:${line}: `);
    expect(() => loadManifest(file)).toThrow(cause);
  }

  test.each([
    ['exported="true"', 'exported="yes"', 6, 'android:exported of <service> must be true or false, not "yes"'],
    [' android:exported="true"', ' a="😀>"\r\r\n android:exported="1"', 8, 'not "1"'],
    ['android:permission=""', 'android:permision=""', 13, 'Did you mean "android:permission"?'],
    ['android:exported', 'exported', 6, 'Did you mean "android:exported"?'],
    ['http://schemas', 'https://schemas', 3, "not in Android's namespace"],
    ['<receiver', '<reciever', 16, 'Did you mean <receiver>?'],
    ['android:name=".Menu"', '', 14, 'android:name of <activity> is missing'],
    ['android:name="com.example.cafe.BRÜHEN"', '', 8, 'android:name of <action> is missing'],
    ['"Grinder"', '".Café"', 13, 'already declared on line 6'],
    ['"Grinder"', '"../Grinder"', 13, 'must be a class name'],
    ['"80"', '"80000"', 10, 'android:port of <data> must be at most 65535'],
    ['signature|', 'signatur|', 4, 'Did you mean "signature"?'],
    ['name=".Menu"', 'name=".Menu" android:parentActivityName="org.other.Bill"', 14, 'lead back to itself'],
    [
      '</service>',
      '<!--😀😀😀😀😀😀😀😀😀😀😀😀-->\n</servic>',
      13,
      'Invalid XML: Missing end tag for element service',
    ],
    ['<manifest', '<!DOCTYPE m [<!ENTITY e "x">]>\n<manifest a="&e;"', 2, 'Entity and other definitions'],
    ['</application>', '</application><application/>', 18, 'only one <application>'],
    [' package="com.example.cafe"', '', 2, 'names no package'],
    ['utf-8', 'klingon', 1, 'The encoding "klingon" is not supported'],
  ])('XML with %j as %j', (from, to, line, cause) => expectFault(XML.replace(from, to), line, cause));

  test.each([
    ['"exported": true', '"exported": "True"', 9, 'services[0].exported must be true or false, not "True"'],
    ['"exported"', '"exproted"', 9, 'Unknown key "exproted". Did you mean "exported"?'],
    ['"intentFilters"', '"intent-filter"', 11, 'Did you mean "intentFilters"?'],
    ['"package"', '"pakage"', 2, 'Did you mean "package"?'],
    ['"isolatedProcess"', '"\\u001b[2J"', 20, 'Unknown key "\\x1b[2J". The keys here are name, exported'],
    ['"exported": true,', '"exported": true, "exported": false,', 9, 'given twice'],
    ['"exported": true,', '"exported": true', 10, 'comma expected'],
    ['"exported"', "'exported'", 9, 'straight double quotes'],
    ['"name": ".Bell", ', '', 23, 'receivers[0].name is missing'],
    ['"com.example.cafe",', '"com/example",', 2, 'must be a package name'],
    ['"com.example.cafe.ORDER"', '"${other}"', 5, 'without spaces or placeholders'],
  ])('JSON with %j as %j', (from, to, line, cause) => expectFault(JSON_TEXT.replace(from, to), line, cause));

  test.each([
    ['an undeclared legacy encoding', windows1252(JSON_TEXT), 8, 'not valid UTF-8'],
    ['nothing', '', 1, 'empty'],
    ['a list', '[]', 1, 'must be an object'],
    ['other XML', '\n<resources/>', 2, 'not <resources>'],
    ['deep JSON', '['.repeat(100_000), 1, 'nested too deeply'],
    ['deep XML', '<a>'.repeat(100_000), 1, 'nested too deeply'],
  ])('%s', (_, content, line, cause) => expectFault(content, line, cause));

  test('whatever is cut out of a manifest, it loads and installs or is refused with a line', () => {
    const dir = folderWith();
    fc.assert(
      fc.property(fc.constantFrom(XML, JSON_TEXT), fc.nat(XML.length), fc.nat(30), (text, start, length) => {
        writeFiles(dir, { m: text.slice(0, start) + text.slice(start + length) });
        try {
          new PackageRegistry().install(loadManifest(join(dir, 'm')));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          for (const { line } of error.problems) expect(line).toBeGreaterThan(0);
        }
      }),
      { seed: 4, numRuns: 500 },
    );
  });
});

test.each([
  ['exported="true"', 'exported="@bool/open"', 6, { exported: false }],
  ['android:exported="true"', '', 6, { exported: false }],
  ['android:process=":kitchen"', 'android:enabled="@bool/on"', 6, { enabled: false }],
  ['android:process=":kitchen"', 'android:permission="${guard}"', 6, { permission: UNRESOLVED_PERMISSION }],
  ['":kitchen"', '"@string/process"', 6, { process: 'com.example.cafe' }],
  ['"drinks"', '"${host}"', 10, { intentFilters: [] }],
  ['pathPattern', 'pathAdvancedPattern', 10, { intentFilters: [] }],
  ['".Café"', '"${service}"', 6, { name: 'com.example.cafe.Grinder' }],
])('%j as %j gets a warning and the safe value', (from, to, line, service) => {
  const { manifest, warnings } = load(XML.replace(from, to));
  expect(manifest.services[0]).toMatchObject(service);
  expect(warnings.map((warning) => warning.line)).toEqual([line]);
});

test.each([
  [' Café Noir ', 'Café Noir'],
  ['@string/name', undefined],
  ['${appName}', undefined],
  ['', undefined],
])('the label %j is read as %j, with no warning', (written, label) => {
  const { manifest, warnings } = load(XML.replace('@string/name', () => written));
  expect([manifest.label, warnings]).toEqual([label, []]);
  expect(load(manifest).manifest).toStrictEqual(manifest);
});

test('a component that is marked for removal is left out', () => {
  const removal = '<receiver xmlns:t="http://schemas.android.com/tools" t:node="remove"';
  expect(load(XML.replace('<receiver', removal)).manifest.receivers).toEqual([]);
});

test('the package comes from the manifest, else the option, else package.json', () => {
  const npm = { 'package.json': { name: 'from-npm' } };
  expect(load({ package: 'own' }, { packageName: 'option' }, npm).manifest.package).toBe('own');
  expect(load('<manifest package="${applicationId}"/>', { packageName: 'option' }, npm).manifest.package).toBe(
    'option',
  );
  expect(load({}, {}, npm).manifest.package).toBe('from-npm');
});

const corpus = process.env.NODEBINDER_CORPUS;

test('every real manifest loads with all its services, and its printed form loads unchanged', ({ skip }) => {
  skip(!corpus, 'NODEBINDER_CORPUS is not set');
  const dir = join(corpus, 'manifests');
  const names = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.xml'));
  expect(names).toHaveLength(21);
  for (const name of names) {
    const { manifest } = loadManifest(join(dir, name), { packageName: 'com.example.corpus' });
    const text = readFileSync(join(dir, name), 'utf8').replace(/<!--.*?-->/gs, '');
    const services = text.match(/<service\s[^>]*>/g)?.filter((tag) => !tag.includes('tools:node="remove"')) ?? [];
    expect(manifest.services, name).toHaveLength(services.length);
    expect(load(manifest).manifest, name).toStrictEqual(manifest);
    expect(new PackageRegistry().install({ manifest }).uid, name).toBe(10000);
  }
});
