import * as sdk from 'nodebinder';
import { expect, test } from 'vitest';

test('bundling leaves each class its name, which error messages show', () => {
  const exported = Object.entries(sdk).filter(([, value]) => typeof value === 'function');
  expect(exported.map(([, value]) => value.name)).toEqual(exported.map(([name]) => name));
});
