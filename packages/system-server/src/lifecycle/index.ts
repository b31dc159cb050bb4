export type * from './effects.ts';
export { Lifecycle, type LifecycleHost } from './lifecycle.ts';
export { DEFAULT_LIMITS, type LifecycleOptions, type RestartPolicy } from './limits.ts';
export type { ProcessSnapshot, ServiceSnapshot, Snapshot, TableSizes } from './snapshot.ts';
export * from './vocabulary.ts';
