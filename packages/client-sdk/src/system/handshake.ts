// A link opens with Hello from the side that dialled and Welcome from the other. Nothing else may come first.
import { type Address, type Frame, FrameKind, ProtocolError } from '../wire/frame.ts';
import { Link } from '../wire/link.ts';
import type { SocketSource } from '../wire/link-socket.ts';
import { PROTOCOL_VERSION } from './session-protocol.ts';

export interface Greeting extends Address {
  readonly version: number;
}

export interface Handshake {
  /** Must give the link its next listener before that can get a frame; until then a frame closes the link. */
  onGreeting(greeting: Greeting, link: Link): void;
  /** The link closed while it was still ours. */
  onFailure(error: Error | null): void;
}

/** How long a socket that connected to us may stay silent. */
const HELLO_TIMEOUT_MS = 60_000;

export function dial(source: SocketSource, ticket: Address, handshake: Handshake): Link {
  const link = expect(source, FrameKind.Welcome, handshake);
  link.greet(FrameKind.Hello, ticket, PROTOCOL_VERSION);
  return link;
}

export function answer(source: SocketSource, handshake: Handshake, timeoutMs = HELLO_TIMEOUT_MS): Link {
  const timer = timeoutMs === Infinity ? undefined : setTimeout(() => link.destroy(), timeoutMs).unref();
  const link = expect(source, FrameKind.Hello, {
    onGreeting(greeting) {
      clearTimeout(timer);
      handshake.onGreeting(greeting, link);
    },
    onFailure(error) {
      clearTimeout(timer);
      handshake.onFailure(error);
    },
  });
  return link;
}

/** `party` is the number by which the daemon knows the side that dialled. */
export function welcome(link: Link, party: number): void {
  link.greet(FrameKind.Welcome, { node: party, secret: 0 }, PROTOCOL_VERSION);
}

function expect(source: SocketSource, kind: number, handshake: Handshake): Link {
  let greeted = false;
  const link: Link = new Link(source, {
    onFrame(frame: Frame) {
      if (greeted || frame.kind !== kind) throw new ProtocolError('a frame before the handshake was over');
      greeted = true;
      handshake.onGreeting({ node: frame.node, secret: frame.secret, version: frame.code }, link);
    },
    onClose: (error) => handshake.onFailure(error),
  });
  return link;
}
