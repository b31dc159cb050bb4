import { Command } from 'commander';
import { CONFIG_FILE_NAME } from '../config/config-file.ts';
import { formatProblem } from '../input/problems.ts';
import { exampleText, notEmpty } from './daemon-command.ts';
import { printJson, printNote } from './output.ts';

export function configCommand(): Command {
  return new Command('config')
    .description("check a configuration file and its apps' manifests, and print it with its paths resolved")
    .argument('[file]', 'the file', notEmpty, CONFIG_FILE_NAME)
    .option('--json', 'print one line, for other programs')
    .addHelpText('after', exampleText([`config /etc/${CONFIG_FILE_NAME}`]))
    .action(printConfig);
}

async function printConfig(file: string, flags: { json?: boolean }): Promise<void> {
  // Loaded here so that other commands do not pay for zod and the parsers.
  const { readConfig } = await import('../config/load-config.ts');
  const { checkInspected } = await import('../config/launch-settings.ts');
  const { findIdleGrants } = await import('../config/grants.ts');
  const { loadApp } = await import('../packages/load-app.ts');
  const { PackageRegistry } = await import('../packages/package-registry.ts');
  const config = readConfig(file);
  const packages = new PackageRegistry();
  for (const { dir } of config.apps) {
    for (const warning of packages.install(loadApp(dir)).warnings) printNote(formatProblem(warning), 'warning');
  }
  for (const warning of findIdleGrants(config.grants, packages)) printNote(warning, 'warning');
  checkInspected(config.inspect, packages);
  const spelled = JSON.stringify(config, (_, value) => (value === Infinity ? 'Infinity' : value));
  printJson(JSON.parse(spelled), flags.json ? 0 : 2);
}
