import { type CallEvent, callChannel, serverOf } from '../binder/call-events.ts';
import type { Endpoint } from '../binder/endpoint.ts';
import type { IBinder } from '../binder/ibinder.ts';
import { describe } from '../errors/describe.ts';
import type { Remote } from './system-interface.ts';
import { type CallReport, ITraceSink, LONGEST_TRACE_TEXT, type TraceSink } from './trace-protocol.ts';

const MAX_UNSENT_CALLS = 1000;
/** More than the three texts of a report and the rest of it can take. */
const REPORT_BYTES = 4096;

/** Reports the calls that one party serves. One report is on its way at a time, and what cannot wait is counted. */
export class CallReporter {
  readonly #endpoint: Endpoint;
  #sink: Remote<TraceSink> | null = null;
  #unsent: CallReport[] = [];
  #dropped = 0;
  #isSending = false;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  /** Null ends the reports, and with them their cost. */
  reportTo(sink: IBinder | null): void {
    if (this.#sink !== null) callChannel.unsubscribe(this.#onCall);
    this.#sink = sink && ITraceSink.asInterface(sink);
    this.#unsent = [];
    this.#dropped = 0;
    if (this.#sink !== null) callChannel.subscribe(this.#onCall);
  }

  readonly #onCall = (message: unknown): void => {
    const event = message as CallEvent;
    if (serverOf(event) !== this.#endpoint.identity) return;
    if (this.#unsent.length >= MAX_UNSENT_CALLS) this.#dropped++;
    else this.#unsent.push(toReport(event));
    if (!this.#isSending) this.#send();
  };

  async #send(): Promise<void> {
    this.#isSending = true;
    while (this.#sink !== null && this.#unsent.length > 0) {
      const calls = this.#unsent.splice(0, this.#endpoint.sendLimit / REPORT_BYTES);
      const dropped = this.#dropped;
      this.#dropped = 0;
      await this.#sink.report(calls, dropped).catch(() => {
        this.#dropped += dropped + calls.length;
      });
    }
    this.#isSending = false;
  }
}

function toReport(event: CallEvent): CallReport {
  const clip = (text: string): string => text.slice(0, LONGEST_TRACE_TEXT);
  return {
    ...event,
    interface: clip(String(event.interface)),
    method: event.method && clip(event.method),
    error: event.outcome === 'threw' ? clip(textOf(event.error)) : null,
  };
}

function textOf(thrown: unknown): string {
  try {
    return thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : describe(thrown);
  } catch {
    return 'an error that cannot be shown';
  }
}
