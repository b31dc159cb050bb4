// Endpoints of one process, joined by real Unix sockets, with no daemon between them.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Endpoint } from '../../src/binder/endpoint.ts';
import { Binder, IBinder, Parcel } from '../../src/index.ts';
import { DEFAULT_MAX_TRANSACTION_BYTES } from '../../src/wire/limits.ts';
import { Link } from '../../src/wire/link.ts';

export async function socketPair() {
  const dir = mkdtempSync(join(tmpdir(), 'nb-'));
  const server = createServer({ pauseOnConnect: true }).listen(join(dir, 's'));
  const near = connect(join(dir, 's')).pause();
  const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
  server.close();
  rmSync(dir, { recursive: true });
  return [near, far];
}

export class Network {
  /** What the endpoints logged. */
  reports = [];
  #endpoints = new Map();
  #limit;

  constructor(limit = DEFAULT_MAX_TRANSACTION_BYTES) {
    this.#limit = limit;
    onTestFinished(() => Promise.all([...this.#endpoints.values()].map((each) => each.close('The test is over.'))));
  }

  add() {
    const party = this.#endpoints.size + 1;
    const identity = { party, uid: 10_000 + party, pid: 100 + party, packageName: `app${party}`, permissions: [] };
    const endpoint = new Endpoint(identity, this.#limit, {
      link: (peer) => this.#link(peer),
      closed: () => {},
      report: (message, error) => this.reports.push({ message, error }),
    });
    this.#endpoints.set(party, endpoint);
    return endpoint;
  }

  /** Gives `holder` a proxy for a binder of `owner`, as the daemon does for a bind. */
  share(owner, binder, holder) {
    const entry = owner.exports.add(binder);
    const proxy = holder.peer(owner.identity.party).imports.receive(entry);
    owner.peer(holder.identity.party).holds.grant(entry);
    return proxy;
  }

  /** A bare socket that `endpoint` takes for the party 99, which holds `binder`. */
  async raw(endpoint, binder) {
    const [socket, far] = await socketPair();
    const peer = endpoint.addPeer(99);
    peer.attach(new Link(far, peer), { ...peer.identity, packageName: 'raw' }, this.#limit);
    const address = endpoint.exports.add(binder);
    peer.holds.grant(address);
    socket.on('error', () => {});
    onTestFinished(() => socket.destroy());
    return { socket, peer, address };
  }

  async #link(peer) {
    const other = this.#endpoints.get(peer.party);
    if (other === undefined || other.closeReason !== null) return queueMicrotask(() => peer.destroy());
    if (other.findPeer(peer.endpoint.identity.party) !== undefined) return;
    const back = other.addPeer(peer.endpoint.identity.party);
    const [near, far] = await socketPair();
    peer.attach(new Link(near, peer), other.identity, this.#limit);
    back.attach(new Link(far, back), peer.endpoint.identity, this.#limit);
  }
}

/** A binder that takes one value and answers with what `handle` returns. */
export class FunctionBinder extends Binder {
  constructor(handle) {
    super('test.IFunction');
    this.handle = handle;
  }

  onTransact(code, data, reply) {
    if (code !== 1) return false;
    const answer = (value) => {
      reply.writeValue(value);
      return true;
    };
    const result = this.handle(data.readValue());
    return result instanceof Promise ? result.then(answer) : answer(result);
  }
}

export function parcelOf(value) {
  const data = Parcel.obtain();
  data.writeValue(value);
  return data;
}

export async function call(binder, value, options) {
  const reply = Parcel.obtain();
  await binder.transact(1, parcelOf(value), reply, 0, options);
  return reply.readValue();
}

export function send(binder, value, options) {
  return binder.transact(1, parcelOf(value), null, IBinder.FLAG_ONEWAY, options);
}

/** A client's proxy for a service that runs `handle`. */
export function serve(handle, limit) {
  const network = new Network(limit);
  const [server, client] = [network.add(), network.add()];
  const binder = new FunctionBinder(handle);
  return { network, server, client, binder, proxy: network.share(server, binder, client) };
}

/** Collects garbage until `check` stops throwing. Releases follow a collection at a time of V8's choosing. */
export function afterCollection(check) {
  const attempt = () => {
    globalThis.gc();
    return check();
  };
  return vi.waitFor(attempt, { timeout: 30_000, interval: 10 });
}
