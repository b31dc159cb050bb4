import { expect, test } from 'vitest';
import { compileFiles } from './support.js';

test.each([
  ['int', '2 + 3 * 4 - 10 / 3 % 2', '13'],
  ['int', '-7 / 2', '-3'],
  ['int', '1 | 6 ^ 3 & 2', '5'],
  ['int', '1 < 2 == 3 >= 3 && !0', '1'],
  ['int', '1 << 31', '-2147483648'],
  ['int', '8 << -1', '4'],
  ['int', '64 >> 2 >> 1', '8'],
  ['int', '1_000', '1000'],
  ['int', '010', '10'],
  ['int', '127 + 1', '128'],
  ['int', 'LATER * T.LATER', '9'],
  ['int', 'E.B', '6'],
  ['byte', '255u8', '-1'],
  ['long', '0xFFFFFFFF', '-1n'],
  ['long', '0xFFFFFFFFL', '4294967295n'],
  ['long', '1L << 63', '-9223372036854775808n'],
  ['long', '9007199254740993', '9007199254740993n'],
  ['float', '-.5f', '-0.5'],
  ['double', '1e-3', '0.001'],
  ['double', '-0.0', '-0'],
  ['String', `"it's" + " so"`, "'it\\'s so'"],
])('const %s X = %s is %s', async (type, expression, value) => {
  const source = `interface T { const ${type} X = ${expression}; const int LATER = 3; enum E { A = 5, B } }`;
  const { diagnostics, output } = await compileFiles({ 'T.aidl': source });
  expect(diagnostics).toEqual([]);
  expect(output['T.ts']).toContain(`  X: ${value},\n`);
});
