import type { HoldEffect } from '../lifecycle/index.ts';
import type { Component } from '../packages/component.ts';
import type { AppProcess } from '../processes/app-process.ts';
import type { Core } from '../server/core.ts';
import { describeDeath } from '../server/event-log.ts';
import { type InFlight, type Letter, ReceiverQueue, type Site } from './receiver-queue.ts';

/** A receiver that a manifest declares. It holds its process, in the foreground, while it has broadcasts. */
export class ManifestReceiver extends ReceiverQueue {
  readonly #component: Component<'receiver'>;
  readonly #onRest: () => void;
  #process: AppProcess | null = null;

  constructor(core: Core, inFlight: InFlight, component: Component<'receiver'>, onRest: () => void) {
    super(core, inFlight, component.name.flattenToString());
    this.#component = component;
    this.#onRest = onRest;
  }

  static holdFor({ name }: Component<'receiver'>): string {
    return `receiver ${name.flattenToString()}`;
  }

  get packageName(): string {
    return this.#component.app.packageName;
  }

  /** The manifest that let its broadcasts in has been replaced. */
  get isOutdated(): boolean {
    return this.core.packages.app(this.packageName) !== this.#component.app;
  }

  /** A death costs the broadcast that was being received. The rest go to a new process, if one can be expected. */
  onHoldEffect(effect: HoldEffect): void {
    if (effect.type === 'hold-ready') {
      this.#process = this.core.processes.find(effect.processId) ?? null;
    } else {
      const why = `its process ended: ${describeDeath(effect.death)}`;
      const hadAttached = this.#process !== null;
      this.#process = null;
      this.dropCurrent(why);
      if (!hadAttached) this.dropWaiting(why);
    }
    this.advance();
  }

  abandon(why: string): void {
    this.dropCurrent(why);
    this.dropWaiting(why);
    this.advance();
  }

  protected override prepare(): Site | null {
    if (this.#process === null) {
      const spec = { packageName: this.packageName, processName: this.#component.processName };
      const outcome = this.core.lifecycle.hold(ManifestReceiver.holdFor(this.#component), spec, 'foreground');
      if (outcome === 'shutting-down') this.abandon('the system is shutting down');
    }
    return this.#process && { process: this.#process, party: this.#process.party };
  }

  protected override transmit({ delivery, intent, result }: Letter): void {
    this.#process?.send((thread) => thread.runReceiver(this.name, delivery, intent, result));
  }

  protected override rest(): void {
    this.#process = null;
    this.#onRest();
    this.core.lifecycle.release(ManifestReceiver.holdFor(this.#component));
  }
}
