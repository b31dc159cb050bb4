import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  BadParcelableException,
  Bundle,
  ComponentName,
  Intent,
  IntentFilter,
  JobInfo,
  NotificationChannel,
  Parcel,
  PersistableBundle,
  Uri,
} from '../../src/index.ts';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', '\ud800', '\ufeffa'));
const leaf = fc.oneof(text, fc.double(), fc.boolean(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.constant(null));
const uri = text.map(Uri.parse);
const name = fc.stringMatching(/^[a-z][a-z.]{0,8}$/);
const component = fc.tuple(name, name).map(([pkg, cls]) => new ComponentName(pkg, cls));
const bundleOf = (Type, value) =>
  fc.array(fc.tuple(text, value), { maxLength: 5 }).map((all) => all.reduce((b, [k, v]) => b.put(k, v), new Type()));
const persistable = bundleOf(PersistableBundle, fc.oneof(leaf, fc.array(text), bundleOf(PersistableBundle, leaf)));
const bundle = bundleOf(Bundle, fc.oneof(leaf, uri, component, fc.uint8Array(), fc.array(leaf), persistable));
const intent = fc
  .tuple(
    ...[text, uri, text, text, text, component].map((part) => fc.option(part)),
    fc.integer(),
    fc.array(text),
    bundle,
  )
  .map(([action, data, type, id, pkg, target, flags, categories, extras]) => {
    const made = new Intent(action).setDataAndType(data, type).setIdentifier(id).setPackage(pkg).setComponent(target);
    return categories.reduce((it, category) => it.addCategory(category), made.setFlags(flags).putExtras(extras));
  });
const filter = fc
  .tuple(text, text, text, fc.option(fc.nat(65535)), fc.constantFrom(0, 1, 2, 4), fc.integer())
  .map(([a, b, c, port, type, priority]) =>
    new IntentFilter(a, 'a/*')
      .addCategory(b)
      .addDataScheme(c)
      .addDataAuthority(b, port)
      .addDataPath(a, type)
      .addDataSchemeSpecificPart(c, type)
      .setPriority(priority),
  );
const flag = fc.boolean();
const job = fc
  .tuple(fc.integer(), component, persistable, bundle, fc.nat(4), fc.nat(), fc.nat(2), flag, flag, flag, flag, flag)
  .map(([id, service, extras, transient, network, ms, timing, charging, idle, battery, storage, persisted]) => {
    const builder = new JobInfo.Builder(id, service).setExtras(extras).setRequiredNetworkType(network);
    builder.setRequiresCharging(charging).setRequiresBatteryNotLow(battery).setRequiresStorageNotLow(storage);
    if (timing === 1) builder.setMinimumLatency(ms / 2).setOverrideDeadline(ms);
    if (timing === 2) builder.setPeriodic(ms + 1, ms / 2);
    if (idle) builder.setRequiresDeviceIdle(true);
    else builder.setBackoffCriteria(ms, ms % 2);
    return (persisted ? builder.setPersisted(true) : builder.setTransientExtras(transient)).build();
  });
const kinds = Object.entries({ uri, component, persistable, bundle, intent, filter, job });

function parcelOf(...values) {
  const parcel = Parcel.obtain();
  for (const value of values) parcel.writeValue(value);
  return parcel;
}

test.each(kinds)('any %s comes back from a parcel as it was', (_, arbitrary) => {
  fc.assert(
    fc.property(arbitrary, (value) => {
      expect(parcelOf(value).readValue()).toStrictEqual(value);
    }),
    { seed: 2 },
  );
});

test.each(kinds)('a damaged %s is refused as a bad parcel, or reads as a sound value', (_, arbitrary) => {
  const junk = fc.constantFrom(null, -1, 2 ** 31 - 1, 0.5, '', true, [], [null], undefined);
  let refused = 0;
  fc.assert(
    fc.property(arbitrary, fc.nat(), junk, (value, position, replacement) => {
      const parcel = Parcel.obtain();
      value.writeToParcel(parcel, 0);
      parcel.values[position % parcel.values.length] = replacement;
      let read;
      try {
        read = value.constructor.CREATOR.createFromParcel(parcel);
      } catch (error) {
        expect(error).toBeInstanceOf(BadParcelableException);
        refused++;
        return;
      }
      expect(parcelOf(read).readValue()).toStrictEqual(read);
    }),
    { seed: 3, numRuns: 300 },
  );
  expect(refused).toBeGreaterThan(0);
});

test('a notification channel comes back from a parcel as it was, and a damaged one is refused', () => {
  const channel = parcelOf(new NotificationChannel('sync', 'Syncing', 2)).readValue();
  expect([channel.getId(), channel.getName(), channel.getImportance()]).toEqual(['sync', 'Syncing', 2]);
  expect(() => NotificationChannel.CREATOR.createFromParcel(parcelOf('sync', 'Syncing', 9))).toThrow(
    BadParcelableException,
  );
});

test('a PersistableBundle from a parcel holds only what one may', () => {
  const read = () => PersistableBundle.CREATOR.createFromParcel(parcelOf(1, 'key', new Intent()));
  expect(read).toThrow(BadParcelableException);
});

test('an extra that cannot be sent is named by its path', () => {
  const sent = new Intent().putExtra('job', new Bundle({ steps: [1, () => {}] }));
  expect(() => parcelOf(sent)).toThrow('job.steps[1]: a function cannot be sent');
});

test.each([
  ['StringArrayList', ['a', null], [1]],
  ['IntegerArrayList', [1, -2], [0.5]],
  ['ParcelableArrayList', [Uri.parse('a:b')], ['a:b']],
])('an extra that is a %s is checked when it is put, and when it is read', (type, good, bad) => {
  const sent = new Intent()[`put${type}Extra`]('good', good).putExtra('bad', bad);
  expect(() => sent[`put${type}Extra`]('refused', bad)).toThrow('The value of "refused" must be');
  const received = parcelOf(sent).readValue();
  expect(['good', 'bad', 'missing'].map((key) => received[`get${type}Extra`](key))).toEqual([good, null, null]);
});

test.each([
  ['BooleanArray', [true]],
  ['LongArray', [1n]],
  ['DoubleArray', [0.5]],
  ['CharSequence', 'text'],
])('get%sExtra gives an extra of its type, and null for another', (type, value) => {
  const received = parcelOf(new Intent().putExtra('good', value).putExtra('bad', [{}])).readValue();
  expect(['good', 'bad'].map((key) => received[`get${type}Extra`](key))).toEqual([value, null]);
});
