import type { CompileOptions, CompileResult } from '@nodebinder/aidl-codegen';
import { Command, InvalidArgumentError, Option } from 'commander';

interface Flags extends Omit<CompileOptions, 'inputs' | 'parcelables'> {
  readonly parcelable?: Record<string, string>;
  readonly watch?: boolean;
}

export function aidlCommand(): Command {
  return new Command('aidl')
    .description('compile .aidl files to typed clients and stubs')
    .argument('<input...>', '.aidl files, or folders that hold them')
    .requiredOption('-o, --out <dir>', 'the folder to write to', checkNotEmpty)
    .option('-I, --include <root>', 'a folder in which to look for imports; may be repeated', addRoot)
    .option('--parcelable <name=module>', 'a class for `parcelable Name;`; may be repeated', addParcelable)
    .option('--js', 'write .js and .d.ts files instead of .ts')
    .addOption(
      new Option('--import-extension <ext>', 'how generated .ts files import each other (default: js)')
        .choices(['js', 'ts'])
        .conflicts('js'),
    )
    .option('--encoding <name>', 'the encoding of the files that are not Unicode, such as gbk', checkEncoding)
    .option('--check', 'write nothing, and fail if the output is stale')
    .addOption(new Option('--watch', 'compile again whenever a file changes').conflicts('check'))
    .addHelpText('after', '\nExample:\n  nodebinder aidl -o src/generated src/aidl')
    .action(compileAidl);
}

function checkNotEmpty(path: string): string {
  if (path === '') throw new InvalidArgumentError('The path is empty.');
  return path;
}

function checkEncoding(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new InvalidArgumentError('Name one such as windows-1251, shift_jis or gbk.');
  }
}

function addRoot(root: string, earlier: string[] = []): string[] {
  return [...earlier, checkNotEmpty(root)];
}

function addParcelable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, module] = /^([\w.]+)=(.+)$/.exec(text) ?? [];
  if (!name || !module)
    throw new InvalidArgumentError('Write it like com.example.Point=./point.js or ...=./shapes.js#Point.');
  return { ...earlier, [name]: module };
}

async function compileAidl(inputs: string[], flags: Flags, command: Command): Promise<void> {
  if (inputs.includes('')) command.error('error: an input path is empty');
  // Loaded here so that other commands do not pay for the compiler.
  const { compile, formatDiagnostic, watch } = await import('@nodebinder/aidl-codegen');
  const options = { ...flags, inputs, parcelables: flags.parcelable };
  const notesShown = new Set<string>();

  function print(result: CompileResult): void {
    for (const diagnostic of result.diagnostics) {
      if (notesShown.has(diagnostic.message)) continue;
      if (diagnostic.severity === 'note') notesShown.add(diagnostic.message);
      console.error(`${formatDiagnostic(diagnostic)}\n`);
    }
    if (result.ok) console.log(summarise(result, flags.out));
    else console.error(`Failed; ${flags.out} is as it was.`);
  }

  if (flags.watch) {
    watch(options, print);
  } else {
    const result = await compile(options);
    print(result);
    if (!result.ok) process.exitCode = 1;
  }
}

function summarise({ files, changed }: CompileResult, out: string): string {
  const total = `${files.length} ${files.length === 1 ? 'file' : 'files'}`;
  return changed.length === 0 ? `${out} is up to date (${total}).` : `Wrote ${changed.length} of ${total} in ${out}.`;
}
