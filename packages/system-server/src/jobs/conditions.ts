import type { JobSpec } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';

/** What jobs can require of the machine. */
export interface Conditions {
  /** `cellular` is the metered kind. */
  readonly network: 'none' | 'unmetered' | 'cellular';
  readonly charging: boolean;
  readonly idle: boolean;
  readonly batteryNotLow: boolean;
  readonly storageNotLow: boolean;
}

export type Condition = keyof Conditions;

/** Null hands a condition back to the machine. */
export type ConditionOverrides = { readonly [Name in Condition]?: Conditions[Name] | null | undefined };

/** @internal */
export const conditionOverridesSchema = z.strictObject({
  network: z.enum(['none', 'unmetered', 'cellular']).nullish(),
  charging: z.boolean().nullish(),
  idle: z.boolean().nullish(),
  batteryNotLow: z.boolean().nullish(),
  storageNotLow: z.boolean().nullish(),
});

export function conditionsOf({ network, requires }: JobSpec): readonly Condition[] {
  return network === 'none' ? requires : ['network', ...requires];
}

/** A condition that has not been read yet is not met. */
export function unmetConditions(spec: JobSpec, known: Partial<Conditions>): Condition[] {
  return conditionsOf(spec).filter((name) => !(name === 'network' ? suits(known.network, spec) : known[name]));
}

/** No network is known to be roaming. */
function suits(present: Conditions['network'] = 'none', { network: wanted }: JobSpec): boolean {
  return wanted === 'any' || wanted === 'not-roaming' ? present !== 'none' : present === wanted;
}
