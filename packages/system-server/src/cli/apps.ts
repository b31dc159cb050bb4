// The commands that add, remove and end things.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { type DaemonFlags, daemonCommand, notEmpty, withDaemon } from './daemon-command.ts';
import { print, printJson, printNote } from './output.ts';

interface InstallFlags extends DaemonFlags {
  readonly replace?: boolean;
  readonly remember: boolean;
}

export function appCommands(): Command[] {
  return [
    daemonCommand('install', 'install an app in the running daemon, or update it', 'install apps/calculator')
      .argument('<app-dir>', 'the folder that holds its manifest', notEmpty)
      .option('-r, --replace', 'take the place of an app with the same package in another folder')
      .option('--no-remember', 'do not have it installed again when the daemon next starts')
      .option('--json', 'print JSON')
      .action(install),
    daemonCommand('uninstall', 'force-stop an app and remove it; its folder stays', 'uninstall com.example.calc')
      .argument('<package>', "the app's package")
      .action((packageName: string, flags: DaemonFlags) =>
        withDaemon(flags, ({ admin }) => admin.uninstall(packageName).then(() => print(`Uninstalled ${packageName}`))),
      ),
    daemonCommand(
      'force-stop',
      "end an app's processes, services and jobs, with no restart",
      'force-stop com.example.calc',
    )
      .argument('<package>', "the app's package")
      .action((packageName: string, flags: DaemonFlags) =>
        withDaemon(flags, ({ admin }) => admin.forceStop(packageName).then(() => print(`Stopped ${packageName}`))),
      ),
    daemonCommand('kill', 'kill an app process; its services restart as after a crash', 'kill com.example.calc:remote')
      .argument('<process>', 'its name or pid, as ps shows them')
      .option('--json', 'print JSON')
      .action(kill),
    daemonCommand('shutdown', 'shut the daemon down in order, and wait until it has gone', 'shutdown').action(
      (flags: DaemonFlags) => withDaemon(flags, (client) => client.shutDown().then(() => print('Shut down'))),
    ),
  ];
}

function install(dir: string, flags: InstallFlags): Promise<void> {
  return withDaemon(flags, async ({ admin }) => {
    const app = await admin.install(resolve(dir), flags.replace === true, flags.remember);
    if (flags.json) printJson(app);
    else print(`Installed ${app.packageName} (uid ${app.uid})${app.remembered ? '' : ', until the daemon ends'}`);
    for (const warning of app.warnings) printNote(warning, 'warning');
  });
}

function kill(target: string, flags: DaemonFlags): Promise<void> {
  return withDaemon(flags, async ({ admin }) => {
    const killed = await admin.kill(/^\d+$/.test(target) ? Number(target) : target);
    if (flags.json) printJson(killed);
    else for (const { name, pid } of killed) print(`Killed ${name} (pid ${pid})`);
  });
}
