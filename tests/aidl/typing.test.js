import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from 'nodebinder';
import { expect, test } from 'vitest';
import { FRAMEWORK_PARCELABLES, SDK_CLASSES, simpleName } from '../../packages/aidl-codegen/src/model/framework.ts';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { here, mustCompile, scratchFolder, typeCheck } from './support.js';

const exported = { ...sdk };

const POINT = `
import type { Parcel } from 'nodebinder';
export declare class Dot {
  static readonly CREATOR: { createFromParcel(source: Parcel): Dot };
  writeToParcel(dest: Parcel): void;
}`;

test.each([
  ['TypeScript', false],
  ['declarations', true],
])('generated %s accepts right use and refuses wrong use', async (_, js) => {
  const out = scratchFolder();
  writeFiles(out, { 'point.ts': POINT });
  copyFileSync(here('fixtures/usage.ts'), join(out, 'usage.ts'));
  const inputs = ['current', 'types', 'names'].map((name) => here(`fixtures/${name}`));
  await mustCompile({ inputs, out, js, parcelables: { 'com.example.types.Point': `${out}/point.ts#Dot` } });
  expect(await typeCheck(out)).toEqual({ output: '', exitCode: 0 });
});

test('the compiler maps every parcelable class that the SDK exports, and no other', () => {
  const parcelables = Object.keys(sdk).filter((name) => exported[name].CREATOR);
  expect([...SDK_CLASSES].map(simpleName).sort()).toEqual(parcelables.sort());
  const takenForOpaque = [...FRAMEWORK_PARCELABLES.values()].filter((name) => !SDK_CLASSES.has(name));
  expect(takenForOpaque.filter((name) => simpleName(name) in sdk)).toEqual([]);
});

test.each([...SDK_CLASSES])('%s travels under the name by which the compiler knows it', (name) => {
  class Impostor {
    static CREATOR = { createFromParcel() {} };
    writeToParcel() {}
  }
  expect(() => sdk.registerParcelable(name, Impostor)).toThrow('already registered');
  sdk.registerParcelable(name, exported[simpleName(name)]);
});
