import { answer, deferred, type Link } from '@nodebinder/client-sdk/internal';
import { type OnOutput, type SpawnedProcess, type SpawnOptions, spawnProcess } from '../os/index.ts';

/** A Node process that runs the app host. It has no identity until its Hello is answered. */
export class HostProcess {
  readonly child: SpawnedProcess;
  onOutput: OnOutput = () => {};
  readonly #unlinked = deferred();
  #link: Link | null = null;
  #hasGreeted = false;
  #admit: ((link: Link) => Promise<void>) | null = null;
  #isUsable = true;

  constructor(options: Omit<SpawnOptions, 'onOutput'>) {
    this.child = spawnProcess({ ...options, onOutput: (...output) => this.onOutput(...output) });
    const { channel } = this.child;
    const onFailure = (): void => {
      this.#isUsable = false;
      this.#unlinked.resolve();
    };
    const onGreeting = (): void => {
      this.#hasGreeted = true;
      this.#handOver();
    };
    if (channel === undefined) onFailure();
    else this.#link = answer(channel, { onGreeting, onFailure }, Infinity);
  }

  /** False once it is known to have ended without an identity. */
  get isUsable(): boolean {
    return this.#isUsable;
  }

  /** Resolves when its link to the daemon has ended. */
  get unlinked(): Promise<void> {
    return this.#unlinked.promise;
  }

  /** `admit` is given the link, now or when the host says Hello, and must resolve when that has ended. */
  assign(admit: (link: Link) => Promise<void>): void {
    this.#admit = admit;
    this.#handOver();
  }

  destroy(): void {
    this.child.kill();
    this.#link?.destroy();
  }

  #handOver(): void {
    if (this.#hasGreeted && this.#isUsable) this.#admit?.(this.#link as Link).then(this.#unlinked.resolve);
  }
}
