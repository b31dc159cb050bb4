import { IllegalStateException } from '@nodebinder/client-sdk';
import { deferred } from '@nodebinder/client-sdk/internal';
import type { Component } from '../packages/component.ts';
import { describeCause, describeDeath } from '../server/event-log.ts';
import type { SystemEvent } from '../server/events.ts';
import type { SystemServer } from '../server/system-server.ts';

/** Follows one start to its end, so that a command can say more than that it was accepted. */
export class StartWatch {
  readonly component: string;
  readonly #server: SystemServer;
  readonly #target: Component;
  /** Why the start failed, or null. */
  readonly #verdict = deferred<string | null>();
  #startId: number | null = null;
  #isAwaited = false;

  constructor(server: SystemServer, target: Component) {
    this.#server = server;
    this.#target = target;
    this.component = target.name.flattenToString();
    server.on('event', this.#onEvent);
  }

  async outcome(): Promise<void> {
    this.#isAwaited = true;
    this.#checkActivity();
    const failure = await this.#verdict.promise;
    if (failure !== null) throw new IllegalStateException(`${this.#target.name.flattenToShortString()}: ${failure}`);
  }

  close(): void {
    this.#server.off('event', this.#onEvent);
    this.#verdict.resolve(null);
  }

  readonly #onEvent = (event: SystemEvent): void => {
    const settle = this.#verdict.resolve;
    if (event.type === 'process-died') {
      const { process, death } = event;
      const isOurs = process.name === this.#target.processName && process.uid === this.#target.processUid;
      // A process that was already ending has a successor, which takes the start.
      const hasSuccessor = death.reason === 'idle' || death.reason === 'updated';
      if (isOurs && !hasSuccessor) settle(`its process ended: ${describeDeath(death)}`);
    } else if ('component' in event && event.component === this.component) {
      if (event.type === 'start-accepted') this.#startId ??= event.startId;
      else if (event.type === 'gave-up') settle(describeCause(event.cause));
      else if (event.type === 'activity-lost') settle(describeDeath(event.death));
      else if (event.type === 'start-dropped' && event.startId === this.#startId) settle(describeCause(event.cause));
      else if (event.type === 'service-callback' && event.startId === this.#startId) settle(null);
    }
    // The stack is brought up to date after its events.
    if (this.#isAwaited) queueMicrotask(() => this.#checkActivity());
  };

  #checkActivity(): void {
    if (this.#target.kind !== 'activity') return;
    const isComing = this.#server.activities
      .list()
      .some(({ component, state }) => component === this.component && state === 'launching');
    if (!isComing) this.#verdict.resolve(null);
  }
}
