import { describe } from '../errors/describe.ts';
import { DeadObjectException, IllegalArgumentException, NoSuchElementException } from '../errors/exceptions.ts';
import { Parcel } from '../parcel/parcel.ts';
import { CALL, type CallOptions, type DeathRecipient, IBinder, SEND } from './ibinder.ts';
import type { Import } from './imports.ts';

/** Stands for a binder of another party. There is one for each such binder, and it never recovers from a death. */
export class BinderProxy extends IBinder {
  readonly #entry: Import | null;
  #alive: boolean;
  #recipients: Set<DeathRecipient> | null = null;

  constructor(entry: Import | null) {
    super();
    this.#entry = entry;
    this.#alive = entry !== null;
  }

  static dead(): BinderProxy {
    return new BinderProxy(null);
  }

  /** Null once it is dead. */
  get entry(): Import | null {
    return this.#alive ? this.#entry : null;
  }

  /** @internal */
  override [CALL]<T, C = undefined>(
    code: number,
    data: Parcel,
    readReply: (reply: Parcel | null, context: C) => T,
    options?: CallOptions,
    context?: C,
  ): Promise<T> {
    const entry = this.entry;
    if (entry === null) return Promise.reject(this.deadError());
    return entry.peer.outgoing.call(this, entry, code, data, readReply, options, context as C);
  }

  /** @internal */
  override [SEND](code: number, data: Parcel, options?: CallOptions): Promise<void> {
    const entry = this.entry;
    if (entry === null) return Promise.reject(this.deadError());
    return entry.peer.outgoing.send(this, entry, code, data, options);
  }

  override queryLocalInterface(): null {
    return null;
  }

  override getInterfaceDescriptor(): Promise<string | null> {
    return this[CALL](IBinder.INTERFACE_TRANSACTION, new Parcel(), (reply) => reply?.readString() ?? null);
  }

  override pingBinder(): Promise<boolean> {
    return this[CALL](IBinder.PING_TRANSACTION, new Parcel(), () => true).catch(
      (error: unknown) => !(error instanceof DeadObjectException),
    );
  }

  override isBinderAlive(): boolean {
    return this.#alive;
  }

  override linkToDeath(recipient: DeathRecipient): void {
    if (typeof recipient?.binderDied !== 'function') {
      throw new IllegalArgumentException(`linkToDeath takes { binderDied() {...} }, not ${describe(recipient)}.`);
    }
    if (!this.#alive) throw this.deadError();
    this.#recipients ??= new Set();
    this.#recipients.add(recipient);
  }

  override unlinkToDeath(recipient: DeathRecipient): boolean {
    const wasLinked = this.#recipients?.delete(recipient) ?? false;
    if (!this.#alive) return false;
    if (!wasLinked) throw new NoSuchElementException('This recipient is not linked to this binder.');
    return true;
  }

  /** Lets go of the binder as soon as a third party has been passed it. */
  releaseOncePassedOn(): void {
    if (this.entry?.until === 'collected') this.entry.until = 'passedOn';
  }

  /** Lets go of the binder without waiting for the collector. What is in transit still arrives. */
  release(): void {
    const entry = this.entry;
    if (entry === null) return;
    entry.until = 'unpinned';
    entry.peer.imports.releaseIfDue(entry);
  }

  /** Recipients are told in a microtask each, so that none runs amid our tables and one that throws stops no other. */
  die(): void {
    if (!this.#alive) return;
    this.#alive = false;
    const recipients = this.#recipients;
    for (const recipient of recipients ?? []) {
      queueMicrotask(() => recipients?.delete(recipient) && recipient.binderDied(this));
    }
  }

  deadError(): DeadObjectException {
    return this.#entry?.peer.deadError() ?? new DeadObjectException('This binder was already dead when it arrived.');
  }
}
