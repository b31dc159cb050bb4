import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../packages/system-server/test/folder.js';
import { mustCompile, scratchFolder, typeCheck } from '../aidl/support.js';

const USAGE = `
import { Context, IntentService, Notification, NotificationManager } from 'nodebinder';
import type { IAlerts } from './com/example/IAlerts.ts';

export class Copier extends IntentService {
  constructor() {
    super('Copier');
  }
  protected override onHandleIntent(): void {}
}

export async function relay(context: Context, alerts: IAlerts): Promise<boolean> {
  const style: Notification.InboxStyle = new Notification.InboxStyle().addLine('one');
  const builder: Notification.Builder = new Notification.Builder(context).setStyle(style);
  const manager: NotificationManager = context.getSystemService(Context.NOTIFICATION_SERVICE);
  await alerts.raise(builder.build());
  // @ts-expect-error: it is not built
  await manager.notify(1, builder);
  // @ts-expect-error: there is no such service
  context.getSystemService('vibrator');
  return context.getSystemService(NotificationManager).notify('tag', 1, builder.build());
}`;

test("the published types take Android's spelling, and AIDL maps Notification to the SDK's class", async () => {
  const out = scratchFolder();
  writeFiles(out, {
    'usage.ts': USAGE,
    'aidl/com/example/IAlerts.aidl': 'package com.example; interface IAlerts { void raise(in Notification alert); }',
  });
  await mustCompile({ inputs: [join(out, 'aidl')], out });
  expect(await typeCheck(out)).toEqual({ output: '', exitCode: 0 });
});
