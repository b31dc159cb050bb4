// Builds dist/: the three packages bundled with shared chunks, and their type declarations.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const entryPoints = {
  index: 'packages/client-sdk/src/index.ts',
  host: 'packages/client-sdk/src/host/main.ts',
  thread: 'packages/client-sdk/src/threads/main.ts',
  server: 'packages/system-server/src/index.ts',
  aidl: 'packages/aidl-codegen/src/index.ts',
  cli: 'packages/system-server/src/cli/main.ts',
};

// Left to itself, the bundler makes a file for each set of entry points, and every app process would load them all.
const SDK_CHUNK = { name: 'sdk', test: /client-sdk\/src\/(?!host\/|threads\/(main|thread-module)|\w+\.ts$)/ };

// Rolldown, since esbuild renames a class that refers to itself, and users see those names in errors and stacks.
function bundle() {
  return build({
    cwd: root,
    input: entryPoints,
    platform: 'node',
    transform: { target: 'node20.19' },
    external: (id) => Object.keys(dependencies).some((name) => id === name || id.startsWith(`${name}/`)),
    // Shared chunks give the app host and the app's own code one copy of the SDK.
    output: { dir: dist, format: 'esm', sourcemap: true, codeSplitting: { groups: [SDK_CHUNK] } },
  });
}

function emitDeclarations() {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', 'tsconfig.types.json'], {
    cwd: root,
    stdio: 'inherit',
  });

  // The workspace packages are not published, so their names become relative paths.
  const types = join(dist, 'types');
  for (const name of readdirSync(types, { recursive: true }).filter((file) => file.endsWith('.d.ts'))) {
    const file = join(types, name);
    const text = readFileSync(file, 'utf8').replace(
      /(?<=['"])@nodebinder\/([\w-]+)(?:\/(\w+))?(?=['"])/g,
      (_, workspace, entry = 'index') => relative(dirname(file), join(types, workspace, 'src', `${entry}.js`)),
    );
    writeFileSync(file, text);
  }
}

rmSync(dist, { recursive: true, force: true });
await bundle();
emitDeclarations();
