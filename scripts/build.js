// Builds dist/: the three packages with shared chunks, their declarations, the console's page, schemas and template.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import esbuild from 'esbuild';
import { build } from 'rolldown';
import { trimDeclarations } from './trim-declarations.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const { dependencies, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const entryPoints = {
  index: 'packages/client-sdk/src/index.ts',
  view: 'packages/client-sdk/src/view.ts',
  host: 'packages/client-sdk/src/host/main.ts',
  spare: 'packages/client-sdk/src/host/spare.ts',
  thread: 'packages/client-sdk/src/threads/main.ts',
  server: 'packages/system-server/src/index.ts',
  aidl: 'packages/aidl-codegen/src/index.ts',
  cli: 'packages/system-server/src/cli/main.ts',
};

// Left to itself, the bundler makes a file for each set of entry points, and every app process would load them all.
const SDK_CHUNK = { name: 'sdk', test: /client-sdk\/src\/(?!host\/|view\/|threads\/(main|thread-module)|\w+\.ts$)/ };

const isDependency = (id) => Object.keys(dependencies).some((name) => id === name || id.startsWith(`${name}/`));

// Rolldown, since esbuild renames a class that refers to itself, and users see those names in errors and stacks.
function bundle() {
  return build({
    cwd: root,
    input: entryPoints,
    platform: 'node',
    transform: { target: 'node20.19' },
    external: isDependency,
    onLog: (level, log, handle) => handle(log.code === 'UNRESOLVED_IMPORT' ? 'error' : level, log),
    // Shared chunks give the app host and the app's own code one copy of the SDK.
    output: { dir: dist, format: 'esm', sourcemap: true, codeSplitting: { groups: [SDK_CHUNK] } },
  });
}

/** The console's page, with its view library inside, so that users install nothing for it. */
async function bundlePage() {
  const [page, outdir] = [join(root, 'packages/system-server/page'), join(dist, 'console')];
  const licence = readFileSync(join(root, 'node_modules/preact/LICENSE'), 'utf8');
  const banner = { js: `/*! Includes Preact.\n${licence}*/` };
  const sources = [join(page, 'main.tsx'), join(page, 'main.css')];
  await esbuild.build({ entryPoints: sources, outdir, banner, bundle: true, minify: true, format: 'esm' });
  cpSync(join(page, 'index.html'), join(outdir, 'index.html'));
}

function emitDeclarations() {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', 'tsconfig.types.json'], {
    cwd: root,
    stdio: 'inherit',
  });

  const types = join(dist, 'types');
  const entries = Object.values(exports).flatMap((entry) => (entry.types ? join(root, entry.types) : []));
  const trimmed = trimDeclarations(types, entries);
  rmSync(types, { recursive: true });
  for (const [file, text] of trimmed) {
    mkdirSync(dirname(file), { recursive: true });
    // TypeScript loads Node's types only when something asks for them.
    writeFileSync(file, entries.includes(file) ? `/// <reference types="node" />\n${text}` : text);
  }
}

/** The schemas are TypeScript, which Node 20 cannot load, so they are bundled first. */
async function emitJsonSchemas() {
  const file = join(dist, 'json-schemas.js');
  const input = 'packages/system-server/src/config/json-schemas.ts';
  await build({ cwd: root, input, platform: 'node', external: isDependency, output: { file } });
  const { JSON_SCHEMAS } = await import(pathToFileURL(file));
  rmSync(file);
  for (const [name, schema] of Object.entries(JSON_SCHEMAS)) {
    writeFileSync(join(dist, name), `${JSON.stringify(schema, null, 2)}\n`);
  }
}

rmSync(dist, { recursive: true, force: true });
await bundle();
await bundlePage();
chmodSync(join(dist, 'cli.js'), 0o755);
emitDeclarations();
await emitJsonSchemas();
cpSync(join(root, 'packages/system-server/template'), join(dist, 'template'), { recursive: true });
