// The commands that send an intent.
import type { ClientContext, Context, Intent } from '@nodebinder/client-sdk';
import type { Command } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import type { StartedKind } from '../admin/admin-protocol.ts';
import { withDaemon } from './daemon-command.ts';
import { CommandError, usageError } from './failures.ts';
import { buildIntent, type IntentFlags, intentCommand } from './intent-flags.ts';
import { print, printJson, shortName } from './output.ts';

interface Flags extends IntentFlags {
  readonly wait?: boolean;
  readonly foreground?: boolean;
  readonly receiverPermission?: string;
}

interface Request {
  readonly admin: AdminClient['admin'];
  readonly context: ClientContext;
  readonly intent: Intent;
  readonly flags: Flags;
}

export function componentCommands(): Command[] {
  return [
    intentCommand(
      'start-service',
      'start a service',
      'start-service -n com.example.sync/.SyncService --es account work --ei tries 3',
    )
      .option('--foreground', 'use startForegroundService')
      .option('--no-wait', 'do not wait for onStartCommand to return')
      .action(sending('service', startService)),
    intentCommand('stop-service', 'stop a started service', 'stop-service -n com.example.sync/.SyncService').action(
      sending('service', stopService),
    ),
    intentCommand('start-activity', 'start an activity', 'start-activity -n com.example.app/.MainActivity')
      .option('--no-wait', 'do not wait for the activity to come up')
      .action(sending('activity', startActivity)),
    intentCommand(
      'broadcast',
      'send an ordered broadcast, and print its result',
      'broadcast -a com.example.REFRESH --ez force true',
    )
      .option('--receiver-permission <permission>', 'reach only the apps that hold it')
      .option('--no-wait', 'send a plain broadcast, and do not wait for the receivers')
      .option('--json', 'print JSON')
      .action(sending('receiver', broadcast)),
  ];
}

function sending(
  kind: StartedKind | 'receiver',
  send: (request: Request) => Promise<void>,
): (target: string | undefined, flags: Flags) => Promise<void> {
  return async (target, flags) => {
    const intent = await buildIntent(target, flags);
    const isExplicit = intent.getComponent() !== null || intent.getPackage() !== null;
    if (kind !== 'receiver' && !isExplicit) {
      throw usageError(`Name the ${kind} with -n package/.Name, or its app with -p and an action with -a.`);
    }
    if (intent.getComponent() === null && intent.getAction() === null && intent.getData() === null && !flags.type) {
      throw usageError(`Name the ${kind} with -n package/.Name, or give an action with -a.`);
    }
    await withDaemon(flags, async (client) => {
      const context = await client.contextAs(flags.as);
      await send({ admin: client.admin, context, intent, flags }).catch((error: Error) => {
        throw withAccessHint(error, flags);
      });
    });
  };
}

export function withAccessHint(error: Error, { as }: IntentFlags): Error {
  if (error.name !== 'SecurityException' || as !== undefined) return error;
  return new CommandError(`${error.message}\nTo act as an app, add --as <package>.`);
}

async function startService({ admin, context, intent, flags }: Request): Promise<void> {
  const component = await admin.expectStart('service', intent);
  const started = await (flags.foreground ? context.startForegroundService(intent) : context.startService(intent));
  if (started === null) throw new CommandError(`${shortName(component)} is no longer installed.`);
  if (flags.wait) await admin.awaitStart();
  print(`${flags.wait ? 'Started' : 'Starting'} ${shortName(component)}`);
}

async function stopService({ admin, context, intent }: Request): Promise<void> {
  const component = await admin.resolve('service', intent);
  if (!(await context.stopService(intent))) throw new CommandError(`${shortName(component)} is not running.`);
  print(`Stopped ${shortName(component)}`);
}

async function startActivity({ admin, context, intent, flags }: Request): Promise<void> {
  const component = await admin.expectStart('activity', intent);
  await context.startActivity(intent);
  if (flags.wait) await admin.awaitStart();
  print(`${flags.wait ? 'Started' : 'Starting'} ${shortName(component)}`);
}

async function broadcast({ admin, context, intent, flags }: Request): Promise<void> {
  const { BroadcastReceiver, DeadObjectException } = await import('@nodebinder/client-sdk');
  const { deferred, toJson } = await import('@nodebinder/client-sdk/internal');
  // A broadcast skips in silence a receiver that it cannot find or may not reach.
  await admin.checkReceiver(intent, flags.as ?? null);
  const permission = flags.receiverPermission ?? null;
  if (!flags.wait) {
    await context.sendBroadcast(intent, permission);
    return flags.json ? printJson(null) : print('Broadcast sent');
  }

  const result = deferred<{ code: number; data: string | null; extras: unknown }>();
  class ResultReceiver extends BroadcastReceiver {
    onReceive(_context: Context): void {
      result.resolve({
        code: this.getResultCode(),
        data: this.getResultData(),
        extras: toJson(this.getResultExtras()),
      });
    }
  }
  await context.sendOrderedBroadcast(intent, permission, new ResultReceiver());
  context.closed.then(() => result.reject(new DeadObjectException('The daemon went before the broadcast ended.')));
  const { code, data, extras } = await result.promise;
  if (flags.json) return printJson({ code, data, extras });
  const parts = [
    `result=${code}`,
    data !== null && `data=${JSON.stringify(data)}`,
    extras && `extras=${JSON.stringify(extras)}`,
  ];
  print(`Broadcast completed: ${parts.filter(Boolean).join(', ')}`);
}
