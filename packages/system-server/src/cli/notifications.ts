import type { Command } from 'commander';
import { describeNotification } from '../notifications/describe-notification.ts';
import type { NotificationInfo } from '../notifications/notification-info.ts';
import { type DaemonFlags, daemonCommand, withDaemon } from './daemon-command.ts';
import { CommandError, usageError } from './failures.ts';
import { listingCommand } from './listing-command.ts';
import { count, print, printIndented } from './output.ts';

const KEY = 'as the list shows it';

export function notificationsCommand(): Command {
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
  return listingCommand(
    {
      name: 'notifications',
      description: 'list, tap and dismiss notifications',
      example: 'tap com.example.sync/1',
      whenEmpty: 'No notification is showing.',
      pick: (dump) => dump.notifications,
      print: printNotifications,
    },
    [tap, dismiss],
  );
}

export function printNotifications(notifications: readonly NotificationInfo[], indent = ''): void {
  for (const notification of notifications) printIndented(describeNotification(notification), indent);
}
