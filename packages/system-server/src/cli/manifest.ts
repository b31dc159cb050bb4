import { Command } from 'commander';
import { formatProblem, InputError } from '../input/problems.ts';

export function manifestCommand(): Command {
  return new Command('manifest')
    .description('check a manifest and print it, fully resolved, as nodebinder.json')
    .argument('<file>', 'an AndroidManifest.xml or a nodebinder.json')
    .option('--package <name>', 'the package, for a manifest that names none')
    .option('--json', 'print one line, for other programs')
    .addHelpText('after', '\nExample:\n  nodebinder manifest AndroidManifest.xml --package com.example.app')
    .action(printManifest);
}

async function printManifest(file: string, options: { package?: string; json?: boolean }): Promise<void> {
  // Loaded here so that other commands do not pay for zod and the parsers.
  const { loadManifest } = await import('../manifest/load-manifest.ts');
  try {
    const { manifest, warnings } = loadManifest(file, { packageName: options.package });
    for (const warning of warnings) console.error(`warning: ${formatProblem(warning)}`);
    console.log(JSON.stringify(manifest, null, options.json ? 0 : 2));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const problem of error.problems) console.error(`error: ${formatProblem(problem)}`);
    process.exitCode = 1;
  }
}
