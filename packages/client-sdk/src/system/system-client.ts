import { Endpoint } from '../binder/endpoint.ts';
import { assumeIdentity, type Identity, OUTSIDER_UID, SYSTEM_IDENTITY, SYSTEM_PARTY } from '../binder/identity.ts';
import { DAEMON_GONE, type Peer } from '../binder/peer.ts';
import { DeadObjectException, UnsupportedOperationException } from '../errors/exceptions.ts';
import { Log } from '../logging/log.ts';
import { deferred } from '../util/deferred.ts';
import { type Address, NO_ADDRESS } from '../wire/frame.ts';
import { DEFAULT_MAX_TRANSACTION_BYTES } from '../wire/limits.ts';
import type { Link } from '../wire/link.ts';
import type { SocketSource } from '../wire/link-socket.ts';
import { CallReporter } from './call-reporter.ts';
import { dial } from './handshake.ts';
import { PeerLinks } from './peer-links.ts';
import { type Attachment, ISession, ISessionListener, PROTOCOL_VERSION, type Session } from './session-protocol.ts';
import type { Methods, Remote, SystemInterface } from './system-interface.ts';

const CLOSED = 'This context is closed, and with it every binder that it received.';

const byEndpoint = new WeakMap<Endpoint, SystemClient>();

/** One party's membership of a system: its endpoint, its link to the daemon, and the daemon's interfaces. */
export class SystemClient {
  readonly endpoint: Endpoint;
  readonly session: Remote<Session>;
  readonly daemon: Peer;
  /** Resolves when every link has ended, after `close` or the loss of the daemon. */
  readonly whenClosed: Promise<void>;
  readonly #links: PeerLinks;
  readonly #reporter: CallReporter;
  readonly #interfaces = new Map<string, unknown>();
  #attachment!: Attachment;
  #giveUpIdentity: (() => void) | undefined;

  /** Without a ticket, a party that dials the daemon's socket is an outsider. */
  static async join(source: SocketSource, ticket: Address = NO_ADDRESS, signal?: AbortSignal): Promise<SystemClient> {
    const joined = deferred<SystemClient>();
    const link = dial(source, ticket, {
      onGreeting({ node: party, version }) {
        if (version === PROTOCOL_VERSION) joined.resolve(new SystemClient(link, party));
        else link.destroy(wrongVersion(version));
      },
      onFailure: (error) => joined.reject(error ?? new DeadObjectException('system_server closed the connection.')),
    });
    const abandon = (): void => link.destroy(signal?.reason);
    signal?.addEventListener('abort', abandon);
    try {
      return await (await joined.promise).#attach();
    } finally {
      signal?.removeEventListener('abort', abandon);
    }
  }

  static of(endpoint: Endpoint): SystemClient | undefined {
    return byEndpoint.get(endpoint);
  }

  private constructor(link: Link, party: number) {
    const provisional: Identity = { party, uid: OUTSIDER_UID, pid: 0, packageName: null, permissions: [] };
    this.endpoint = new Endpoint(provisional, DEFAULT_MAX_TRANSACTION_BYTES, {
      link: (peer) => this.#links.link(peer),
      closed: (peer) => peer === this.daemon || this.#links.closed(peer),
      report: (message, error) => Log.e('Binder', message, error),
    });
    byEndpoint.set(this.endpoint, this);
    this.daemon = this.endpoint.addPeer(SYSTEM_PARTY);
    // The daemon's limit is its own affair, and not known here yet.
    this.daemon.attach(link, SYSTEM_IDENTITY, Infinity);
    // The daemon must know what an app did last, even if its next statement crashes or never returns.
    this.daemon.outbox.eager = true;
    this.session = ISession.asInterface(this.daemon.imports.receive(NO_ADDRESS));
    this.#links = new PeerLinks(this.endpoint, this.session);
    this.#reporter = new CallReporter(this.endpoint);
    this.whenClosed = this.daemon.whenClosed.then(() => this.#leave());
  }

  get identity(): Identity {
    return this.endpoint.identity;
  }

  get socketPath(): string {
    return this.#attachment.socketPath;
  }

  service<T extends Methods<T>>(spec: SystemInterface<T>): Remote<T> {
    if (!this.#interfaces.has(spec.name)) {
      const binder = this.#attachment.services[spec.name];
      if (binder === undefined) throw new UnsupportedOperationException(`The daemon does not offer us ${spec.name}.`);
      this.#interfaces.set(spec.name, spec.asInterface(binder));
    }
    return this.#interfaces.get(spec.name) as Remote<T>;
  }

  async close(): Promise<void> {
    await this.endpoint.close(CLOSED, this.daemon);
    await this.whenClosed;
  }

  async #attach(): Promise<SystemClient> {
    try {
      const listener = ISessionListener.stub({
        peerGone: (party) => this.#links.peerGone(party),
        peerSettled: (party) => this.#links.peerSettled(party),
        trace: (sink) => this.#reporter.reportTo(sink),
      });
      this.#attachment = await this.session.attach(listener);
      const { identity, system, maxTransactionBytes, busyPollMicros, socketPath } = this.#attachment;
      Object.assign(this.endpoint, { identity, system, busyPollMicros, sendLimit: maxTransactionBytes });
      await this.#links.listen(socketPath);
      if (this.daemon.closed) throw this.daemon.deadError();
    } catch (error) {
      await this.close();
      this.#links.close();
      throw error;
    }
    this.#giveUpIdentity = assumeIdentity(this.identity);
    return this;
  }

  async #leave(): Promise<void> {
    const closed = this.endpoint.close(DAEMON_GONE);
    this.endpoint.abandonUnlinked();
    this.#links.close();
    this.#reporter.reportTo(null);
    this.#giveUpIdentity?.();
    await closed;
  }
}

function wrongVersion(version: number): UnsupportedOperationException {
  return new UnsupportedOperationException(
    `system_server speaks protocol ${version} and this program speaks ${PROTOCOL_VERSION}. ` +
      'Run the same version of nodebinder in both.',
  );
}
