import { type Context, Notification, NotificationManager, Service } from 'nodebinder';

const NOTIFICATION_ID = 2;

/** Its notification cannot be dismissed, and its process is among the last to go when memory is short. */
export class ForegroundService extends Service {
  static async isShowing(context: Context): Promise<boolean> {
    const showing = await context.getSystemService(NotificationManager).getActiveNotifications();
    return showing.some((notification) => notification.getId() === NOTIFICATION_ID);
  }

  override async onStartCommand(): Promise<number> {
    const notification = new Notification.Builder(this)
      .setSmallIcon('▶')
      .setContentTitle('Foreground service')
      .setContentText(`Running in pid ${process.pid}`)
      .build();
    await this.startForeground(NOTIFICATION_ID, notification);
    return Service.START_STICKY;
  }
}
