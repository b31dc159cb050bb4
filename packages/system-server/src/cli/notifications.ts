import { Command } from 'commander';
import { describeNotification } from '../notifications/describe-notification.ts';
import type { NotificationInfo } from '../notifications/notification-info.ts';
import { type DaemonFlags, daemonCommand, exampleText, withDaemon } from './daemon-command.ts';
import { CommandError, usageError } from './failures.ts';
import { count, print, printIndented, printJson, printNote } from './output.ts';

const KEY = 'as the list shows it';

export function notificationsCommand(): Command {
  const list = daemonCommand('list', 'list those that are showing', 'notifications list')
    .option('--json', 'print JSON')
    .action((flags: DaemonFlags) =>
      withDaemon(flags, async ({ admin }) => {
        const { notifications } = await admin.dump();
        if (flags.json) printJson(notifications);
        else if (notifications.length === 0) printNote('No notification is showing.');
        else printNotifications(notifications);
      }),
    );
  const tap = daemonCommand('tap', 'send its content intent', 'notifications tap com.example.sync/1')
    .argument('<key>', KEY)
    .action((key: string, flags: DaemonFlags) =>
      withDaemon(flags, async ({ admin }) => {
        if (!(await admin.tapNotification(key)))
          throw new CommandError(`${key} has no content intent that can be sent.`);
        print(`Tapped ${key}`);
      }),
    );
  const dismiss = daemonCommand('dismiss', 'swipe it away', 'notifications dismiss com.example.sync/1')
    .argument('[key]', KEY)
    .option('--all', 'dismiss all that can be')
    .action((key: string | undefined, flags: DaemonFlags & { all?: boolean }) => {
      if ((key === undefined) !== (flags.all === true)) throw usageError('Give either a key or --all.');
      return withDaemon(flags, async ({ admin }) => {
        print(`Dismissed ${count(await admin.dismissNotifications(key ?? null), 'notification')}`);
      });
    });
  return new Command('notifications')
    .description('list, tap and dismiss notifications')
    .addCommand(list, { isDefault: true })
    .addCommand(tap)
    .addCommand(dismiss)
    .addHelpText('after', exampleText(['notifications', 'notifications tap com.example.sync/1']));
}

export function printNotifications(notifications: readonly NotificationInfo[], indent = ''): void {
  for (const notification of notifications) printIndented(describeNotification(notification), indent);
}
