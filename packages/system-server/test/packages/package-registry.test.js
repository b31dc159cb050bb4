import { IllegalArgumentException, Intent, SecurityException, Uri } from '@nodebinder/client-sdk';
import { describe, expect, test } from 'vitest';
import { UNRESOLVED_PERMISSION } from '../../src/manifest/schema.ts';
import { OUTSIDE_CALLER, SYSTEM_CALLER } from '../../src/packages/access.ts';
import { loadApp } from '../../src/packages/load-app.ts';
import { PackageRegistry } from '../../src/packages/package-registry.ts';
import { folderWith } from '../folder.js';

const app = (name, rest) => loadApp(folderWith({ 'nodebinder.json': { package: name, ...rest }, 'index.js': '' }));
const named = (name) => new Intent().setClassName('com.a', name);
const go = () => new Intent('go').setPackage('com.a');
const open = (name, ...filters) => ({
  name,
  exported: true,
  intentFilters: filters.map((filter) => ({ actions: ['go'], ...filter })),
});

function registryOf(manifest, other = {}, options = {}) {
  const registry = new PackageRegistry(options);
  registry.install(app('com.a', manifest));
  registry.install(app('com.b', other));
  return registry;
}

const serviceFor = (registry, intent, caller = OUTSIDE_CALLER) =>
  registry.resolveService(intent, caller)?.name.flattenToShortString() ?? null;

describe('installing', () => {
  test('uids count from 10000, and come back with the package', () => {
    const registry = registryOf({});
    registry.uninstall('com.a');
    expect(['com.c', 'com.a'].map((name) => registry.install(app(name)).uid)).toEqual([10002, 10000]);
    expect(registry.appByUid(10001).packageName).toBe('com.b');
  });

  test('an injected uid is used, unless it is taken or not an app uid', () => {
    const uids = { a: 10500, b: 10500, c: 1000, d: 99000 };
    const registry = new PackageRegistry({ assignUid: (name) => uids[name] });
    expect(registry.install(app('a')).uid).toBe(10500);
    for (const name of 'bcd') expect(() => registry.install(app(name))).toThrow('taken or out of range');
  });

  test('a package or a permission is declared once', () => {
    const registry = registryOf({ permissions: [{ name: 'USE' }] });
    const declaring = (name) => () => registry.install(app('com.c', { permissions: [{ name }] }));
    expect(() => registry.install(app('com.a'))).toThrow(`already installed from ${registry.app('com.a').dir}`);
    expect(declaring('USE')).toThrow('already declared by com.a');
    expect(declaring('android.permission.BIND_JOB_SERVICE')).toThrow('already declared by the system');
    expect(registry.apps()).toHaveLength(2);
  });
});

describe('resolution', () => {
  test('R1: an intent with neither component nor package is refused, with the remedy', () => {
    const registry = registryOf({ services: [open('.S', {})], activities: [open('.A', {})] });
    expect(() => serviceFor(registry, new Intent('go'), SYSTEM_CALLER)).toThrow(IllegalArgumentException);
    expect(() => registry.find('service', new Intent('go'))).toThrow("setPackage('com.a')");
    expect(() => registry.resolveActivity(new Intent('go'), OUTSIDE_CALLER)).toThrow('must be explicit');
  });

  test("R2: a package and an action are matched against that package's filters alone", () => {
    const registry = registryOf({ services: [open('.S', {})] }, { services: [open('.T', { priority: 9 })] });
    expect(serviceFor(registry, go())).toBe('com.a/.S');
  });

  test('R3: with a component, filters and the package are not consulted', () => {
    const intent = named('.S').setAction('other').addCategory('c').setType('a/b').setPackage('com.b');
    expect(serviceFor(registryOf({ services: [open('.S', {})] }), intent)).toBe('com.a/.S');
  });

  test.each([
    [named('.Synk'), 'Did you mean "com.a.Sync"?'],
    [named('Sync'), 'Did you mean "com.a.Sync"?'],
    [named('.Screen'), 'com.a has no service com.a.Screen. Declare it'],
    [named('.Off'), 'is disabled in'],
    [go().setAction('off'), 'is disabled in'],
    [go().setAction('goo'), 'Did you mean "go"?'],
    [go().addCategory('c'), 'categories, data or type differ'],
    [go().setPackage('com.aa'), 'is installed. Did you mean "com.a"?'],
  ])('R4: %s resolves to null, and the cause can be told', (intent, cause) => {
    const services = [open('.Sync', {}), { ...open('.Off', { actions: ['off'] }), enabled: false }];
    const registry = registryOf({ services, activities: [open('.Screen')] });
    expect(serviceFor(registry, intent)).toBeNull();
    expect(registry.explainNoMatch('service', intent)).toContain(cause);
  });

  test("a class's own name finds it in a subpackage, unless that is ambiguous", () => {
    const registry = registryOf({ services: [open('.x.One'), open('.x.Two'), open('.y.Two')] });
    expect(['.One', '.y.One', '.Two'].map((name) => serviceFor(registry, named(name)))).toEqual([
      'com.a/.x.One',
      null,
      null,
    ]);
  });

  test('R10: priority, then the default category, then the closer data match, then the package', () => {
    const scheme = { data: [{ scheme: 's' }] };
    const host = { data: [{ scheme: 's', host: 'h' }] };
    const components = [
      open('.Scheme', scheme),
      open('.Host', host),
      open('.Default', { ...scheme, categories: [Intent.CATEGORY_DEFAULT] }),
      open('.Priority', scheme, { ...scheme, priority: 1 }),
    ];
    const registry = registryOf({ services: components, receivers: components });
    registry.install(app('com.0', { receivers: [open('.Scheme', scheme)] }));
    const intent = new Intent('go', Uri.parse('s://h'));
    const order = registry.resolveReceivers(intent, OUTSIDE_CALLER).map((m) => m.component.name.flattenToShortString());
    expect(order).toEqual(['com.a/.Priority', 'com.a/.Default', 'com.a/.Host', 'com.0/.Scheme', 'com.a/.Scheme']);
    expect(serviceFor(registry, intent.setPackage('com.a'))).toBe('com.a/.Priority');
  });

  test('R11: categories must be listed, and a package alone finds nothing', () => {
    const registry = registryOf({ services: [open('.S', { categories: ['a', 'b'] })] });
    const intents = [go().addCategory('a'), go().addCategory('c'), go().setAction(null)];
    expect(intents.map((intent) => serviceFor(registry, intent))).toEqual(['com.a/.S', null, null]);
  });

  test.each([
    ['s://h:1/pre/x', true],
    ['t://h:1/a.png', true],
    ['s://h:1/aaab', true],
    ['s:only', true],
    ['s://h:2/pre', false],
    ['s://h:1/other', false],
  ])("R12: a filter's data entries are pooled: %s", (uri, matches) => {
    const data = [
      { scheme: 's', host: 'h', port: 1, pathPrefix: '/pre' },
      { scheme: 't', pathSuffix: '.png', pathPattern: '/a*b', ssp: 'only' },
    ];
    const registry = registryOf({ services: [open('.S', { data })] });
    expect(serviceFor(registry, go().setData(Uri.parse(uri))) !== null).toBe(matches);
  });
});

describe('access', () => {
  const services = [
    { name: '.Private' },
    open('.Open'),
    { ...open('.Guarded'), permission: 'USE' },
    { ...open('.Isolated'), isolatedProcess: true },
  ];
  const manifest = { services, permissions: [{ name: 'USE' }] };

  function reachable(registry, caller) {
    return ['.Private', '.Open', '.Guarded'].filter((name) => {
      try {
        return serviceFor(registry, named(name), caller);
      } catch (error) {
        expect(error).toBeInstanceOf(SecurityException);
        return false;
      }
    });
  }

  test('R6, R7: the system and the owner reach all; others need exported, then the permission', () => {
    const registry = registryOf(manifest, { usesPermissions: ['USE'] });
    for (const caller of [SYSTEM_CALLER, { ...OUTSIDE_CALLER, uid: 0 }, registry.callerFor('com.a')]) {
      expect(reachable(registry, caller)).toEqual(['.Private', '.Open', '.Guarded']);
    }
    expect(registry.callerFor('com.a').permissions.has('USE')).toBe(false);
    expect(reachable(registry, registry.callerFor('com.b'))).toEqual(['.Open', '.Guarded']);
    expect(reachable(registry, OUTSIDE_CALLER)).toEqual(['.Open']);
  });

  test('R6: an isolated service has its own process and uid, holds nothing and reaches nothing', () => {
    const registry = registryOf({ ...manifest, usesPermissions: ['USE'] });
    const { processName, processUid } = registry.resolveService(named('.Isolated'), OUTSIDE_CALLER);
    expect([processName, processUid]).toEqual(['com.a:com.a.Isolated', 99000]);
    const caller = registry.callerFor('com.a', processUid);
    expect(caller.permissions.size).toBe(0);
    expect(reachable(registry, caller)).toEqual([]);
  });

  test('R7: a refusal says what to do', () => {
    const registry = registryOf(manifest);
    expect(() => serviceFor(registry, named('.Private'))).toThrow(/not exported.*nodebinder\.json/);
    expect(() => serviceFor(registry, named('.Guarded'))).toThrow(/permission USE.*connect as an app/);
    expect(() => serviceFor(registry, named('.Guarded'), registry.callerFor('com.b'))).toThrow('grants for com.b');
  });

  test("R9: filters do not export a component, and the application's permission guards it", () => {
    const components = [{ name: '.S', intentFilters: [{ actions: ['go'] }] }, open('.Open')];
    const registry = registryOf({ permission: 'USE', services: components, activities: components });
    expect(() => serviceFor(registry, go())).toThrow('not exported');
    expect(() => registry.resolveActivity(named('.Open'), OUTSIDE_CALLER)).toThrow('permission USE');
  });

  test('a broadcast skips the receivers that its sender may not reach', () => {
    const registry = registryOf({ receivers: [{ ...open('.Private', {}), exported: false }, open('.Open', {})] });
    const reached = (caller) => registry.resolveReceivers(new Intent('go'), caller).map((m) => m.component.exportName);
    expect(reached(OUTSIDE_CALLER)).toEqual(['Open']);
    expect(reached(registry.callerFor('com.a'))).toEqual(['Private', 'Open']);
  });

  test('normal permissions go to those who ask; others to their declarer and by grant', () => {
    const foreground = 'android.permission.FOREGROUND_SERVICE';
    const permissions = [{ name: 'NORMAL' }, { name: 'SIGNED', protectionLevel: 'signature' }];
    const usesPermissions = ['NORMAL', 'SIGNED', 'LATER', foreground];
    const grants = { 'com.b': ['GRANTED', UNRESOLVED_PERMISSION] };
    const registry = registryOf({ permissions }, { usesPermissions }, { grants });
    const held = (name) => [...registry.callerFor(name).permissions];
    expect(held('com.a')).toEqual(['SIGNED']);
    expect(held('com.b')).toEqual(['NORMAL', foreground, 'GRANTED']);
    registry.install(app('constructor', { permissions: [{ name: 'LATER' }] }));
    expect(held('com.b')).toContain('LATER');
    expect(held('constructor')).toEqual([]);
    registry.uninstall('com.a');
    expect(held('com.b')).not.toContain('NORMAL');
  });
});
