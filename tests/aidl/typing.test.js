import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from 'nodebinder';
import { expect, test } from 'vitest';
import { SDK_CLASSES, simpleName } from '../../packages/aidl-codegen/src/model/framework.ts';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { here, mustCompile, scratchFolder, typeCheck } from './support.js';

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

test.each([...SDK_CLASSES])('%s is mapped to a parcelable class that the SDK exports', (name) => {
  expect(sdk).toHaveProperty([simpleName(name), 'CREATOR', 'createFromParcel']);
});
