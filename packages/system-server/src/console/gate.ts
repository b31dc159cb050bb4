import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const LOOPBACK = '127.0.0.1';

/** Lets in only the console's own page, opened with its token. Other OS users and any web page can reach the port. */
export class Gate {
  readonly token = randomBytes(24).toString('base64url');

  /** Why the request is refused, or null. */
  check(request: IncomingMessage, needsOrigin: boolean): string | null {
    const { host, origin } = request.headers;
    // A name that a web site has pointed at this machine would make its pages same-origin with ours.
    const port = request.socket.localPort === 80 ? '' : `:${request.socket.localPort}`;
    if (host !== `${LOOPBACK}${port}` && host !== `localhost${port}`) {
      return `The console answers only as ${LOOPBACK}${port} or localhost${port}.`;
    }
    if (origin === undefined ? needsOrigin : origin !== `http://${host}`) {
      return 'The console answers only to its own page.';
    }
    const given = Buffer.from(splitTarget(request).query.get('token') ?? '');
    const expected = Buffer.from(this.token);
    if (given.length === expected.length && timingSafeEqual(given, expected)) return null;
    return 'The token is missing or wrong. Open the address that the daemon printed when it started.';
  }
}

export function splitTarget({ url = '' }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path = '', query] = url.split('?');
  return { path, query: new URLSearchParams(query) };
}
