import { isBuiltin } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Loader, OnLoadResult, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import type { CompileInputs } from './compile-inputs.ts';

/** What `import.meta` is replaced with. Each file that uses it imports a value of its own under this name. */
export const IMPORT_META = '__nodebinderImportMeta';
export const TYPESCRIPT_FILE = /\.([cm]?ts|tsx)$/;

const META = 'nodebinder-import-meta';
const NESTED_RESOLVE = Symbol('nested resolve');
const ES_MODULE_SYNTAX = /(^|[;}])\s*(import(\s+[\w$]|\s*[{*'"])|export\b)/m;
const LOADERS: Record<string, Loader> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.js': 'js',
  '.mjs': 'js',
  '.json': 'json',
};

/** Makes a bundle in the cache folder behave as its sources would where they lie. */
export function inPlacePlugin(sdkUrl: string, inputs: CompileInputs): Plugin {
  async function resolveImport(build: PluginBuild, args: OnResolveArgs): Promise<OnResolveResult | undefined> {
    const { path: specifier, importer, kind, resolveDir } = args;
    if (kind === 'entry-point' || args.pluginData === NESTED_RESOLVE) return undefined;
    if (specifier === META) return { path: importer, namespace: META };
    if (isBuiltin(specifier) || /^(node|file|data):/.test(specifier)) return { path: specifier, external: true };

    const external = (url: string): OnResolveResult => ({
      path: kind === 'require-call' ? fileURLToPath(url) : url,
      external: true,
    });
    if (specifier === 'nodebinder') return external(sdkUrl);
    if (specifier === 'nodebinder/view') return external(new URL('./view.js', sdkUrl).href);

    const isPackage = !/^[./#]/.test(specifier);
    if (isPackage) inputs.addPackage(specifier, resolveDir);
    const { path, errors } = await build.resolve(specifier, { importer, kind, resolveDir, pluginData: NESTED_RESOLVE });
    if (errors.length > 0) {
      // An optional dependency must fail when it is asked for, as it does in Node.
      if (isPackage && kind !== 'import-statement') return { path: specifier, external: true };
      const remedy = isPackage ? 'Install the package, or correct the name.' : 'Correct the path.';
      return { errors: [{ text: `Cannot find "${specifier}". ${remedy}` }] };
    }
    const bundled = TYPESCRIPT_FILE.test(path) || (!isPackage && isOwnModule(path));
    return bundled ? { path } : external(pathToFileURL(path).href);
  }

  /** The app's ES modules are bundled, since they may import TypeScript. CommonJS and addons are left to Node. */
  function isOwnModule(path: string): boolean {
    if (path.includes('/node_modules/')) return false;
    const source = inputs.add(path)?.toString() ?? '';
    return /\.(mjs|json)$/.test(path) || (path.endsWith('.js') && ES_MODULE_SYNTAX.test(source));
  }

  async function loadSource({ esbuild }: PluginBuild, path: string): Promise<OnLoadResult | undefined> {
    inputs.addSettingsFor(path);
    const contents = inputs.add(path)?.toString();
    const loader = LOADERS[extname(path)];
    if (contents === undefined || loader === undefined) return undefined;
    if (loader === 'json' || !/import\s*\.\s*meta/.test(contents)) return { contents, loader };

    // At the end, the import moves no position. A broken file is left alone, or the error might point at our line.
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
    const parses = await Promise.any([
      esbuild.transform(contents, { loader }),
      esbuild.transform(contents, { loader, tsconfigRaw }),
    ]).catch(() => undefined);
    return { contents: parses ? `${contents}\n;import ${IMPORT_META} from '${META}';` : contents, loader };
  }

  return {
    name: 'nodebinder',
    setup(build: PluginBuild): void {
      build.onResolve({ filter: /./ }, (args) => resolveImport(build, args));
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => loadSource(build, path));
      build.onLoad({ filter: /./, namespace: META }, ({ path }) => ({ contents: importMetaModule(path, sdkUrl) }));
    },
  };
}

/** Node can resolve for another file only as `require` does, so `resolve` finds packages that way. */
function importMetaModule(file: string, sdkUrl: string): string {
  return `
    import { createRequire, isBuiltin } from 'node:module';
    import { pathToFileURL } from 'node:url';
    const url = ${JSON.stringify(pathToFileURL(file).href)};
    function resolve(specifier) {
      if (specifier === 'nodebinder') return ${JSON.stringify(sdkUrl)};
      if (/^[./]/.test(specifier) || URL.canParse(specifier)) return new URL(specifier, url).href;
      return isBuiltin(specifier) ? 'node:' + specifier : pathToFileURL(createRequire(url).resolve(specifier)).href;
    }
    export default { url, filename: ${JSON.stringify(file)}, dirname: ${JSON.stringify(dirname(file))}, resolve };`;
}
