import { Intent } from '@nodebinder/client-sdk';
import { type BroadcastResult, type Delivery, Fifo } from '@nodebinder/client-sdk/internal';
import type { Party } from '../parties/party.ts';
import type { AppProcess } from '../processes/app-process.ts';
import { watchCallback } from '../processes/not-responding.ts';
import { deadline } from '../server/clock.ts';
import type { Core } from '../server/core.ts';

/** One broadcast for one receiver. */
export interface Letter {
  readonly delivery: Delivery;
  readonly intent: Intent;
  readonly result: BroadcastResult;
  readonly bytes: number;
  /** Called exactly once, with null if the receiver had no say. */
  onDone(result: BroadcastResult | null): void;
}

/** Where a receiver runs. An outside program has no process of ours. */
export interface Site {
  readonly party: Party | null;
  readonly process: AppProcess | null;
}

/** The deliveries that have gone out and are not finished, by id. */
export type InFlight = Map<number, ReceiverQueue>;

interface Current {
  readonly id: number;
  readonly site: Site;
  readonly stopWatching: () => void;
  /** Null once the broadcast has gone on without this receiver. */
  letter: Letter | null;
}

/** The broadcasts that wait for one receiver. It gets one at a time, so a slow receiver delays only its own. */
export abstract class ReceiverQueue {
  readonly name: string;
  protected readonly core: Core;
  protected readonly inFlight: InFlight;
  readonly #waiting = new Fifo<Letter>();
  #waitingBytes = 0;
  #current: Current | null = null;

  constructor(core: Core, inFlight: InFlight, name: string) {
    this.core = core;
    this.inFlight = inFlight;
    this.name = name;
  }

  /** Null if the receiver cannot run yet. `advance` is called again when it can. */
  protected abstract prepare(): Site | null;
  protected abstract transmit(letter: Letter): void;
  /** Nothing is running or waiting. */
  protected abstract rest(): void;

  add(letter: Letter): void {
    const refusal = this.#refusalOf(letter);
    if (refusal !== null) {
      this.#drop(letter, refusal);
      return;
    }
    this.#waiting.push(letter);
    this.#waitingBytes += letter.bytes;
    this.advance();
  }

  finish(party: Party, result: BroadcastResult | null): void {
    if (this.#current?.site.party !== party) return;
    this.#takeCurrent()?.onDone(result);
    this.advance();
  }

  protected advance(): void {
    if (this.#current !== null) return;
    if (this.#waiting.length === 0) {
      this.rest();
      return;
    }
    const site = this.prepare();
    // Preparing may call back into this queue.
    const letter = site === null || this.#current !== null ? undefined : this.#shift();
    if (site === null || letter === undefined) return;
    const { id } = letter.delivery;
    this.#current = { id, site, letter, stopWatching: this.#watch(site, letter) };
    this.inFlight.set(id, this);
    this.transmit(letter);
  }

  /** The receiver will never finish the broadcast that it has. */
  protected dropCurrent(why: string): void {
    const letter = this.#takeCurrent();
    if (letter !== null) this.#drop(letter, why);
  }

  /** Without a reason, nobody wanted them any more. */
  protected dropWaiting(why: string | null): void {
    for (let left = this.#waiting.length; left > 0; left--) {
      const letter = this.#shift();
      if (letter !== undefined) this.#drop(letter, why);
    }
  }

  #refusalOf({ bytes }: Letter): string | null {
    const { maxTransactionBytes, broadcasts } = this.core.settings;
    if (this.#current?.letter === null) return 'it is still busy with a broadcast that timed out';
    if (bytes > maxTransactionBytes) return `with its result the broadcast is over ${maxTransactionBytes} bytes`;
    if (this.#waiting.length >= broadcasts.maxQueued) return 'its queue is at broadcasts.maxQueued';
    const isFull = this.#waiting.length > 0 && this.#waitingBytes + bytes > broadcasts.maxQueuedBytes;
    return isFull ? 'its queue is at broadcasts.maxQueuedBytes' : null;
  }

  /** An app that is late is killed. Any other program is passed over until it has finished. */
  #watch({ process }: Site, { intent }: Letter): () => void {
    const { foregroundMs, backgroundMs } = this.core.settings.broadcasts;
    const limitMs = intent.getFlags() & Intent.FLAG_RECEIVER_FOREGROUND ? foregroundMs : backgroundMs;
    if (process !== null) return watchCallback(this.core, process, this.name, `onReceive of ${intent}`, limitMs);
    return deadline(limitMs, () => {
      const current = this.#current as Current;
      const { letter } = current;
      current.letter = null;
      if (letter !== null) this.#drop(letter, `onReceive took over ${limitMs} ms`);
      this.dropWaiting('it is still busy with a broadcast that timed out');
    });
  }

  #takeCurrent(): Letter | null {
    const current = this.#current;
    if (current === null) return null;
    this.#current = null;
    this.inFlight.delete(current.id);
    current.stopWatching();
    return current.letter;
  }

  #shift(): Letter | undefined {
    const letter = this.#waiting.shift();
    this.#waitingBytes -= letter?.bytes ?? 0;
    return letter;
  }

  #drop(letter: Letter, why: string | null): void {
    if (why !== null) this.core.announce('broadcast-dropped', { receiver: this.name, intent: `${letter.intent}`, why });
    letter.onDone(null);
  }
}
