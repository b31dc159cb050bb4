import { Command } from 'commander';
import { exampleText, notEmpty } from './daemon-command.ts';
import { print } from './output.ts';

export function initCommand(): Command {
  return new Command('init')
    .description('make a small app, with an interface, a service, a client and tests')
    .argument('<dir>', 'its folder; no file that is there is replaced', notEmpty)
    .option('--package <name>', "the app's package (default: com.example, and the folder's name)")
    .addHelpText('after', exampleText(['init hello']))
    .action(init);
}

async function init(dir: string, flags: { package?: string }): Promise<void> {
  // Loaded here so that other commands do not pay for zod.
  const { createApp } = await import('./create-app.ts');
  const packageName = createApp(dir, flags.package);
  print(`Made ${packageName} in ${dir}. Next:`);
  print('');
  for (const command of [`cd ${quoteForShell(dir)}`, 'npm install', 'npm test']) print(`  ${command}`);
}

function quoteForShell(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}
