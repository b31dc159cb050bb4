export interface RestartPolicy {
  /** The wait before the first restart. Each further one waits `factor` times longer, up to `maxDelayMs`. */
  readonly delayMs: number;
  readonly factor: number;
  readonly maxDelayMs: number;
  /** An instance that lives longer than this wipes its service's back-off and crash count. */
  readonly resetAfterMs: number;
  /** The service is given up at this many deaths in a row. */
  readonly crashLimit: number;
}

/** `Infinity` turns a limit off. */
export interface Limits {
  readonly restart: RestartPolicy;
  /** How long an empty process is kept for reuse. */
  readonly idleMs: number;
  /** How long one service callback may run. */
  readonly anrMs: number;
  /** How long a launched process has to attach. */
  readonly attachMs: number;
  /** How long a process that was asked to exit has before it is killed. */
  readonly exitMs: number;
  /** How long an orderly shutdown has before every process is killed. */
  readonly shutdownMs: number;
  /** Unfinished starts of one service. */
  readonly maxQueuedStarts: number;
  /** Bindings of one client process. */
  readonly maxBindings: number;
  /** How many recent deaths, and how many dropped starts, a snapshot shows. */
  readonly historyLength: number;
}

type Optional<T> = { readonly [Name in keyof T]?: T[Name] | undefined };

export type LifecycleOptions = Optional<Omit<Limits, 'restart'> & { restart: Optional<RestartPolicy> }>;

export const DEFAULT_LIMITS: Limits = {
  restart: { delayMs: 100, factor: 4, maxDelayMs: 30_000, resetAfterMs: 60_000, crashLimit: 16 },
  idleMs: 30_000,
  anrMs: 20_000,
  attachMs: 10_000,
  exitMs: 2_000,
  shutdownMs: 5_000,
  maxQueuedStarts: 10_000,
  maxBindings: 3_000,
  historyLength: 100,
};

export function resolveLimits({ restart = {}, ...rest }: LifecycleOptions): Limits {
  return { ...withDefaults(DEFAULT_LIMITS, rest), restart: withDefaults(DEFAULT_LIMITS.restart, restart) };
}

function withDefaults<T extends object>(defaults: T, given: Optional<T>): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}
