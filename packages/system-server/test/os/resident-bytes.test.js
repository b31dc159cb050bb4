import { expect, test } from 'vitest';
import { residentBytes, residentBytesFromPs } from '../../src/os/resident-bytes.ts';
import { BLOCK, runApp } from './support.js';

const MIB = 2 ** 20;

test.each([residentBytes, residentBytesFromPs])('%o counts touched memory and omits the dead', async (measure) => {
  const holding = (allocation) => runApp(`globalThis.held = ${allocation}; console.log('ready'); ${BLOCK}`);
  const untouched = holding(`new ArrayBuffer(${128 * MIB})`);
  const touched = holding(`Buffer.alloc(${128 * MIB}, 1)`);
  const dead = runApp('');
  await Promise.all([untouched.line(/ready/), touched.line(/ready/), dead.exited]);

  const sizes = await measure([untouched.pid, dead.pid, touched.pid]);
  expect(new Set(sizes.keys())).toEqual(new Set([untouched.pid, touched.pid]));
  expect((sizes.get(touched.pid) - sizes.get(untouched.pid)) / MIB).toBeCloseTo(128, -1.5);
  expect(await measure([])).toEqual(new Map());
});
