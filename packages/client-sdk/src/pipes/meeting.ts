// The maker's part in a pipe: it introduces the two ends to each other, or tells one that the other will never come.
import { type DeathRecipient, type IBinder, isBinder, ON_HELD } from '../binder/ibinder.ts';
import { IOException } from '../errors/exceptions.ts';
import { deferred } from '../util/deferred.ts';
import { PieceSender } from './piece-sender.ts';
import {
  ask,
  broken,
  closed,
  dropped,
  messageOf,
  PIPE_CAPACITY_BYTES,
  PipeBinder,
  Request,
  revive,
  type Side,
  unexpected,
} from './protocol.ts';

/** What the maker knows of one end. It does not refer to the ticket, whose collection shows that the end is lost. */
class Seat {
  readonly side: Side;
  /** Opened or closed. The first to do either has the end, however many were sent it. */
  taken = false;
  /** How many endpoints of this process have given the ticket to another party. */
  exports = 0;
  /** Whether this process has a descriptor for it that it has not sent. */
  atHome = true;
  port: IBinder | null = null;

  constructor(side: Side) {
    this.side = side;
  }
}

const collected = new FinalizationRegistry<[Meeting, Seat]>(([meeting, seat]) => meeting.abandon(seat));

class Meeting implements DeathRecipient {
  readonly #seats = { read: new Seat('read'), write: new Seat('write') };
  /** Resolves to the ports once both are in, or to null once a deposit has been delivered. */
  readonly #outcome = deferred<Record<Side, IBinder> | Promise<null>>();
  readonly #deposited = deferred<null>();
  #deposit: Buffer | null = null;
  #over = false;

  constructor() {
    // A failure may come before anyone has opened an end to hear of it.
    this.#outcome.promise.catch(() => {});
  }

  seat(side: Side): Seat {
    return this.#seats[side];
  }

  async open(seat: Seat, port: IBinder): Promise<IBinder | null> {
    if (seat.taken) {
      throw new IOException(`The ${seat.side} end of this pipe was already opened or closed. An end has one user.`);
    }
    seat.taken = true;
    if (!port.isBinderAlive()) this.fail(broken());
    if (!this.#over) {
      seat.port = port;
      port.linkToDeath(this);
      this.#proceed();
    }
    if (seat.side === 'read') return (await this.#outcome.promise)?.write ?? null;
    return (await Promise.race([this.#deposited.promise, this.#outcome.promise]))?.read ?? null;
  }

  /**
   * Lets a writer finish before there is a reader. Refused while the read end is in another process: this one might
   * take the writer's finish as leave to exit.
   */
  deposit(bytes: Buffer): boolean {
    if (!this.#seats.read.atHome) return false;
    this.#keep(bytes);
    return true;
  }

  close(seat: Seat, reason: string | null): void {
    if (seat.taken) return;
    seat.taken = true;
    if (seat.side === 'write' && reason === null) this.#keep(Buffer.alloc(0));
    else this.fail(closed(seat.side, reason));
  }

  abandon(seat: Seat): void {
    if (!seat.taken) this.fail(dropped(seat.side));
  }

  fail(failure: Error): void {
    if (this.#over) return;
    this.#finish();
    this.#outcome.reject(failure);
  }

  binderDied(): void {
    this.fail(broken());
  }

  #keep(bytes: Buffer): void {
    if (this.#over) return;
    this.#deposit = bytes;
    this.#dismiss(this.#seats.write);
    this.#deposited.resolve(null);
    this.#proceed();
  }

  #proceed(): void {
    const [read, write, deposit] = [this.#seats.read.port, this.#seats.write.port, this.#deposit];
    if (read === null) return;
    if (deposit !== null) this.#outcome.resolve(deliver(read, deposit));
    else if (write !== null) this.#outcome.resolve({ read, write });
    else return;
    this.#finish();
  }

  #finish(): void {
    this.#over = true;
    this.#deposit = null;
    collected.unregister(this);
    this.#dismiss(this.#seats.read);
    this.#dismiss(this.#seats.write);
  }

  #dismiss(seat: Seat): void {
    seat.port?.unlinkToDeath(this);
    seat.port = null;
  }
}

async function deliver(reader: IBinder, bytes: Buffer): Promise<null> {
  await new PieceSender().send(reader, [bytes]);
  await ask(reader, Request.End);
  return null;
}

/** The right to open one end of a pipe. The end is lost when nobody has its ticket any more. */
export class Ticket extends PipeBinder {
  readonly #meeting: Meeting;
  readonly #seat: Seat;

  private constructor(meeting: Meeting, side: Side) {
    super();
    this.#meeting = meeting;
    this.#seat = meeting.seat(side);
    collected.register(this, [meeting, this.#seat], meeting);
  }

  static pair(): [read: Ticket, write: Ticket] {
    const meeting = new Meeting();
    return [new Ticket(meeting, 'read'), new Ticket(meeting, 'write')];
  }

  /** From now on, only other processes keep the end. */
  releaseOncePassedOn(): void {
    this.#seat.atHome = false;
  }

  /** Gives the end up, unless someone else has it. */
  release(): void {
    if (this.#seat.exports === 0 && !this.#seat.atHome) this.#meeting.abandon(this.#seat);
  }

  cameHome(): void {
    this.#seat.atHome = true;
  }

  /** @internal */
  override [ON_HELD](held: boolean): void {
    this.#seat.exports += held ? 1 : -1;
    if (!held) this.release();
  }

  protected override serve(request: number, argument: unknown): unknown {
    const meeting = this.#meeting;
    const seat = this.#seat;
    if (request === Request.Open && isBinder(argument)) return meeting.open(seat, argument);
    if (request === Request.Close) return meeting.close(seat, argument === null ? null : messageOf(argument));
    const [port, content] = Array.isArray(argument) ? argument : [];
    // Whoever came second for the end has no say, and nor has anyone once the meeting is over.
    if (!isBinder(port) || port !== seat.port) return false;
    if (request === Request.Withdraw) return meeting.fail(revive(content));
    const isSmall = Buffer.isBuffer(content) && content.length <= PIPE_CAPACITY_BYTES;
    if (request === Request.Deposit && seat.side === 'write' && isSmall) return meeting.deposit(content);
    throw unexpected(request, argument);
  }
}
