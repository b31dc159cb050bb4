import { Command } from 'commander';
import { formatProblem } from '../input/problems.ts';
import { printJson, printNote } from './output.ts';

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
  const { manifest, warnings } = loadManifest(file, { packageName: options.package });
  for (const warning of warnings) printNote(formatProblem(warning), 'warning');
  printJson(manifest, options.json ? 0 : 2);
}
