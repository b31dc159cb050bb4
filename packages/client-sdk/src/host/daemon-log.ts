import { setLogSink } from '../logging/log.ts';
import type { Session } from '../system/session-protocol.ts';
import { type Remote, unawaited } from '../system/system-interface.ts';
import { MiB } from '../wire/limits.ts';

/** A flood must not hold up the app's other requests, which share the link. */
const MAX_UNSENT_BYTES = 4 * MiB;
const RECORD_OVERHEAD_BYTES = 256;

/** Sends `Log` to the daemon. What the daemon cannot keep up with is dropped, and counted. */
export function sendLogToDaemon(session: Remote<Session>): void {
  let unsent = 0;
  let dropped = 0;
  setLogSink((level, tag, message) => {
    if (unsent > MAX_UNSENT_BYTES) {
      dropped++;
      return;
    }
    const size = message.length + RECORD_OVERHEAD_BYTES;
    unsent += size;
    const sent = session.log(level, tag, message).finally(() => {
      unsent -= size;
      if (unsent > 0 || dropped === 0) return;
      unawaited(session.log('warn', 'Log', `Dropped ${dropped} records that came faster than they could be logged.`));
      dropped = 0;
    });
    unawaited(sent);
  });
}
