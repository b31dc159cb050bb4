// Compiles the .aidl files of the demo apps and the benchmark, with the compiler in dist/.
import { fileURLToPath } from 'node:url';
import { compile, formatDiagnostic } from 'nodebinder/aidl';

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const JOBS = [
  { from: 'apps/android-services/aidl', to: 'apps/android-services/src/generated' },
  { from: 'apps/android-services/aidl', to: 'apps/remote-application/src/generated' },
  { from: 'bench/app/aidl', to: 'bench/app/generated', js: true },
];

for (const { from, to, js } of JOBS) {
  const inputs = [inRepository(from)];
  const language = js ? { js } : { importExtension: 'ts' };
  const result = await compile({ inputs, include: inputs, out: inRepository(to), ...language });
  for (const diagnostic of result.diagnostics) console.error(formatDiagnostic(diagnostic));
  if (!result.ok) process.exitCode = 1;
}
