import { z } from 'zod';
import type { SystemServer } from '../server/system-server.ts';

const commandSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal(['back', 'home', 'low-memory', 'dismiss-all']) }),
  z.strictObject({ type: z.literal(['launch', 'force-stop']), packageName: z.string() }),
  z.strictObject({ type: z.literal(['tap', 'dismiss']), key: z.string() }),
  z.strictObject({ type: z.literal('kill'), pid: z.int().min(1) }),
  z.strictObject({ type: z.literal('press'), view: z.int() }),
  z.strictObject({ type: z.literal(['type', 'choose']), view: z.int(), value: z.string() }),
]);

const requestSchema = z.strictObject({ id: z.int(), command: commandSchema });

export type Command = z.output<typeof commandSchema>;

/** Null for anything that the page would not send. */
export function parseRequest(text: string): z.output<typeof requestSchema> | null {
  try {
    return requestSchema.parse(JSON.parse(text));
  } catch {
    return null;
  }
}

export async function runCommand(server: SystemServer, command: Command): Promise<unknown> {
  const { activities, notifications, screen } = server;
  switch (command.type) {
    case 'back':
      return activities.back();
    case 'home':
      return activities.home();
    case 'launch':
      return activities.launch(command.packageName);
    case 'press':
      return screen.press(command.view);
    case 'type':
      return screen.type(command.view, command.value);
    case 'choose':
      return screen.choose(command.view, command.value);
    case 'tap':
      return notifications.tap(command.key);
    case 'dismiss':
      return notifications.dismiss(command.key);
    case 'dismiss-all':
      return notifications.dismissAll();
    case 'kill':
      return server.kill(command.pid);
    case 'force-stop':
      return server.forceStop(command.packageName);
    case 'low-memory':
      return server.simulateLowMemory();
  }
}
