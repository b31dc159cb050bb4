import { Context, Notification } from 'nodebinder';

export const FOREGROUND_SERVICE = 'android.permission.FOREGROUND_SERVICE';

export function titled(title) {
  return new Notification.Builder().setContentTitle(title);
}

export async function managerOf(system, packageName) {
  return (await system.connect(packageName)).getSystemService(Context.NOTIFICATION_SERVICE);
}

/** The keys that are showing, sorted. */
export function showing(system) {
  return system.server.notifications
    .list()
    .map(({ key }) => key)
    .sort();
}

export function shown(system, key) {
  return system.server.notifications.list().find((notification) => notification.key === key);
}
