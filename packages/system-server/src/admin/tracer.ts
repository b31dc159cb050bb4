import { ITraceSink, LONGEST_TRACE_TEXT, MiB, unawaited } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { Journal } from '../logging/journal.ts';
import type { Party } from '../parties/party.ts';
import { checkedInterface, idSchema } from '../parties/requests.ts';
import type { TraceEntry } from './admin-protocol.ts';

const MAX_KEPT_CALLS = 10_000;
const MAX_KEPT_BYTES = 4 * MiB;
/** What the fields that an app does not choose come to, at most. */
const CALL_BYTES = 400;

const text = z.string().max(LONGEST_TRACE_TEXT);

const callSchema = z.object({
  caller: z.object({ packageName: z.string().max(1024).nullable(), pid: idSchema, uid: idSchema }),
  interface: text,
  method: text.nullable(),
  code: idSchema,
  oneway: z.boolean(),
  time: z.number().min(0).max(8e15),
  durationMs: z.number(),
  outcome: z.enum(['ok', 'threw', 'unknown', 'cancelled']),
  error: text.nullable(),
});

const offerSink = checkedInterface(ITraceSink, { report: z.tuple([z.array(callSchema), idSchema]) });

/** Has every party report the calls that it serves, for just as long as somebody reads them. */
export class Tracer {
  readonly journal = new Journal<TraceEntry>(MAX_KEPT_CALLS, MAX_KEPT_BYTES);
  readonly #parties = new Set<Party>();
  readonly #readers = new Set<Party>();

  add(party: Party): void {
    this.#parties.add(party);
    if (this.#readers.size > 0) this.#trace(party);
  }

  remove(party: Party): void {
    this.#parties.delete(party);
    if (!this.#readers.delete(party) || this.#readers.size > 0) return;
    for (const { listener } of this.#parties) if (listener) unawaited(listener.trace(null));
    this.journal.clear();
  }

  /** Returns where the reader begins. */
  startFor(reader: Party): number {
    const from = this.journal.end;
    const isFirst = this.#readers.size === 0;
    this.#readers.add(reader);
    if (isFirst) for (const party of this.#parties) this.#trace(party);
    return from;
  }

  #trace(party: Party): void {
    const [, sink] = offerSink({
      report: (calls, dropped) => {
        if (this.#readers.size === 0) return;
        const callee = { ...party.info, process: party.process?.info.name ?? null };
        if (dropped > 0) this.journal.add(dropped, 0);
        for (const call of calls) {
          const texts = `${call.caller.packageName}${call.interface}${call.method}${call.error}`;
          this.journal.add({ ...call, callee }, CALL_BYTES + Buffer.byteLength(texts));
        }
      },
    });
    if (party.listener) unawaited(party.listener.trace(sink));
  }
}
