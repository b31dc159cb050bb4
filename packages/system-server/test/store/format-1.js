// What the records in format-1.json mean. Neither file may ever change: stores like it exist.
import { Bundle, ComponentName, Intent, PersistableBundle, Uri } from '@nodebinder/client-sdk';

const intent = new Intent('com.example.UPLOAD')
  .setDataAndType(Uri.parse('file:///tmp/caf%C3%A9'), 'text/plain')
  .setIdentifier('first')
  .setPackage('com.example.kept')
  .setClassName('com.example.kept', '.Uploader')
  .setFlags(-0x80000000)
  .addCategory('b')
  .addCategory('a')
  .putExtra('plain', [null, true, 1.5, 'café', '\ufeff\ud800\0'])
  .putExtra('odd', [undefined, -0, Number.NaN, Infinity, -Infinity, 0n, -(2n ** 70n)])
  .putExtra('7', JSON.parse('{"__proto__": 1, "a": {}}'))
  .putExtra('bare', Object.assign(Object.create(null), { a: 1 }))
  .putExtra('collections', [new Set([1, 'a']), new Map([[[1], [2]]]), new Date(86_400_000)])
  .putExtra('bytes', [Buffer.from('hi'), Uint8Array.of(1, 2).buffer, new DataView(Uint8Array.of(3).buffer)])
  .putExtra(
    'integers',
    [Uint8Array, Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array].map((View) =>
      View.of(1, 2),
    ),
  )
  .putExtra('wide', [Float32Array.of(0.5), Float64Array.of(0.1), BigInt64Array.of(-1n), BigUint64Array.of(1n)])
  .putExtra('content', [new Bundle({ a: 1 }), new Intent(), Uri.parse('tel:1'), new ComponentName('a', 'b.C')]);

export const FORMAT_1 = {
  app: new Map([
    [10000, { packageName: 'com.example.kept', dir: '/opt/kept' }],
    [10001, { packageName: 'com.example.gone', dir: null }],
  ]),
  job: new Map([
    [
      1,
      {
        component: 'com.example.kept/com.example.kept.Sync',
        namespace: 'mail',
        id: -7,
        extras: new PersistableBundle({ since: 5n, folders: ['in', null], inner: new PersistableBundle({ on: true }) }),
        network: 'unmetered',
        requires: ['charging', 'idle', 'batteryNotLow', 'storageNotLow'],
        latencyMs: 1000,
        deadlineMs: 5000,
        period: null,
        backoff: { policy: 'exponential', initialMs: 30_000 },
        savedAt: 1_700_000_000_000,
        earliestAt: 1_700_000_001_000,
        deadlineAt: 1_700_000_005_000,
        windowAt: null,
        failures: 0,
        systemStops: 0,
      },
    ],
    [
      2,
      {
        component: 'com.example.kept/com.example.kept.Sync',
        namespace: null,
        id: 2,
        extras: new PersistableBundle(),
        network: 'none',
        requires: [],
        latencyMs: 0,
        deadlineMs: null,
        period: { intervalMs: 3_600_000, flexMs: 600_000 },
        backoff: { policy: 'linear', initialMs: 100 },
        savedAt: 1_700_000_000_000,
        earliestAt: 1_700_000_000_200,
        deadlineAt: null,
        windowAt: 1_699_999_999_000,
        failures: 2,
        systemStops: 1,
      },
    ],
  ]),
  start: new Map([
    [
      9,
      { component: 'com.example.kept/com.example.kept.Uploader', intent, acceptedAt: 1_700_000_000_000, failure: null },
    ],
    [
      10,
      {
        component: 'com.example.kept/com.example.kept.Uploader',
        intent: new Intent('com.example.POISON'),
        acceptedAt: 1_700_000_000_001,
        failure: { reason: 'retry-limit', message: 'Error: no', at: 1_700_000_009_000 },
      },
    ],
  ]),
};
