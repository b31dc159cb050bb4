import type { IBinder } from '../binder/ibinder.ts';
import { BinderProxy } from '../binder/proxy.ts';
import { type Context, checkContext, SCOPE } from '../components/context.ts';
import { checkInt, present } from '../content/checks.ts';
import { checkIntent, checkIntents, type Intent } from '../content/intent.ts';
import { CanceledException, IllegalArgumentException } from '../errors/exceptions.ts';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { IPendingIntents, type PendingIntents, type PendingKind } from '../system/pending-protocol.ts';
import { SystemClient } from '../system/system-client.ts';
import type { Remote } from '../system/system-interface.ts';

/**
 * The right to send one intent as the app that created it. The daemon keeps it, so it outlives its creator's
 * process, for as long as anybody holds it. The factories resolve to null only with FLAG_NO_CREATE.
 */
export class PendingIntent implements Parcelable {
  static readonly FLAG_ONE_SHOT = 0x40000000;
  static readonly FLAG_NO_CREATE = 0x20000000;
  static readonly FLAG_CANCEL_CURRENT = 0x10000000;
  static readonly FLAG_UPDATE_CURRENT = 0x08000000;
  static readonly FLAG_IMMUTABLE = 0x04000000;
  static readonly FLAG_MUTABLE = 0x02000000;
  static readonly FLAG_ALLOW_UNSAFE_IMPLICIT_INTENT = 0x01000000;

  static readonly CanceledException = CanceledException;

  static readonly CREATOR: ParcelableCreator<PendingIntent> = {
    createFromParcel: (source) => new PendingIntent(present("a PendingIntent's token", source.readStrongBinder())),
  };

  /** @internal */
  readonly token: IBinder;

  private constructor(token: IBinder) {
    this.token = token;
  }

  static async getService(
    context: Context,
    requestCode: number,
    intent: Intent,
    flags = 0,
  ): Promise<PendingIntent | null> {
    return PendingIntent.#obtain('service', context, requestCode, [checkIntent(intent)], flags);
  }

  /** Sending it is `startForegroundService`, with that method's deadline. */
  static async getForegroundService(
    context: Context,
    requestCode: number,
    intent: Intent,
    flags = 0,
  ): Promise<PendingIntent | null> {
    return PendingIntent.#obtain('foreground-service', context, requestCode, [checkIntent(intent)], flags);
  }

  static async getActivity(
    context: Context,
    requestCode: number,
    intent: Intent,
    flags = 0,
  ): Promise<PendingIntent | null> {
    return PendingIntent.#obtain('activity', context, requestCode, [checkIntent(intent)], flags);
  }

  /** The last intent is the activity that shows, and the one that identifies the PendingIntent. */
  static async getActivities(
    context: Context,
    requestCode: number,
    intents: readonly Intent[],
    flags = 0,
  ): Promise<PendingIntent | null> {
    return PendingIntent.#obtain('activity', context, requestCode, checkIntents(intents), flags);
  }

  static async getBroadcast(
    context: Context,
    requestCode: number,
    intent: Intent,
    flags = 0,
  ): Promise<PendingIntent | null> {
    return PendingIntent.#obtain('broadcast', context, requestCode, [checkIntent(intent)], flags);
  }

  static writePendingIntentOrNullToParcel(sender: PendingIntent | null, dest: Parcel): void {
    dest.writeStrongBinder(sender?.token ?? null);
  }

  static readPendingIntentOrNullFromParcel(source: Parcel): PendingIntent | null {
    const token = source.readStrongBinder();
    return token === null ? null : new PendingIntent(token);
  }

  static async #obtain(
    kind: PendingKind,
    context: Context,
    requestCode: number,
    intents: readonly Intent[],
    flags: number,
  ): Promise<PendingIntent | null> {
    const token = await checkContext(context)
      [SCOPE].system.service(IPendingIntents)
      .obtain(kind, checkInt('The request code', requestCode), checkInt('The flags', flags), ...intents);
    return token === null ? null : new PendingIntent(token);
  }

  /**
   * Rejects with CanceledException if it is cancelled. `code` is a broadcast's result code. `intent` fills in what the
   * creator left empty, if the creator said FLAG_MUTABLE.
   */
  send(code?: number): Promise<void>;
  send(context: Context, code: number, intent?: Intent | null): Promise<void>;
  async send(first: Context | number = 0, second?: number, intent: Intent | null = null): Promise<void> {
    const isBare = typeof first === 'number' && second === undefined;
    const daemon = isBare ? this.#daemon() : checkContext(first)[SCOPE].system.service(IPendingIntents);
    const code = checkInt('The code', isBare ? first : second);
    if (await daemon.send(this.token, code, intent === null ? null : checkIntent(intent))) return;
    throw new CanceledException(
      'This PendingIntent is cancelled: by its creator, by its one use with FLAG_ONE_SHOT, or by an uninstall. ' +
        'Ask its creator for a new one.',
    );
  }

  /** Cancels it for every holder. Only the app that created it may. */
  async cancel(): Promise<void> {
    await this.#daemon().cancel(this.token);
  }

  /** Null if an outside program created it. The daemon answers, as whoever passed it on could claim anything. */
  async getCreatorPackage(): Promise<string | null> {
    return (await this.#daemon().describe(this.token)).creatorPackage;
  }

  async getCreatorUid(): Promise<number> {
    return (await this.#daemon().describe(this.token)).creatorUid;
  }

  async isImmutable(): Promise<boolean> {
    return (await this.#daemon().describe(this.token)).immutable;
  }

  async isActivity(): Promise<boolean> {
    return (await this.#daemon().describe(this.token)).kind === 'activity';
  }

  async isService(): Promise<boolean> {
    return (await this.#daemon().describe(this.token)).kind === 'service';
  }

  async isForegroundService(): Promise<boolean> {
    return (await this.#daemon().describe(this.token)).kind === 'foreground-service';
  }

  async isBroadcast(): Promise<boolean> {
    return (await this.#daemon().describe(this.token)).kind === 'broadcast';
  }

  equals(other: unknown): boolean {
    return other instanceof PendingIntent && other.token === this.token;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeStrongBinder(this.token);
  }

  /** The daemon, as seen by the party that received the token. */
  #daemon(): Remote<PendingIntents> {
    const { token } = this;
    if (token instanceof BinderProxy && token.entry === null) throw token.deadError();
    const system = token instanceof BinderProxy && token.entry ? SystemClient.of(token.entry.peer.endpoint) : undefined;
    if (system === undefined) throw new IllegalArgumentException('This PendingIntent was not made by system_server.');
    return system.service(IPendingIntents);
  }
}

registerParcelable('android.app.PendingIntent', PendingIntent);
