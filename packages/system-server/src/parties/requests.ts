import { Bundle, IBinder, IllegalArgumentException, Intent, Parcel } from '@nodebinder/client-sdk';
import type { Methods, SystemInterface } from '@nodebinder/client-sdk/internal';
import { z } from 'zod';

/** An interface's name, and the binder that serves it. */
export type Offer = readonly [name: string, binder: IBinder];

export type Schemas<T extends Methods<T>> = { readonly [Name in keyof T]: z.ZodType<Parameters<T[Name]>> };

const ignoreConditions = new WeakMap<IBinder, () => boolean>();

/** Gives the function that offers an implementation, whose methods then get only arguments that fit `schemas`. */
export function checkedInterface<T extends Methods<T>>(
  spec: SystemInterface<T>,
  schemas: Schemas<T>,
): (implementation: T) => Offer {
  const check = (method: keyof T, args: unknown[]): unknown[] => {
    const { data, error } = schemas[method].safeParse(args);
    if (data) return data;
    const faults = error?.issues.slice(0, 3).map(({ path, message }) => `argument ${path.join('.')}: ${message}`);
    throw new IllegalArgumentException(`${spec.name}.${String(method)}, ${faults?.join('; ')}`);
  };
  return (implementation) => {
    const binder: IBinder = spec.stub(implementation, (method, args) =>
      ignoreConditions.get(binder)?.() ? null : check(method, args),
    );
    return [spec.name, binder];
  };
}

/** Has an offer of `checkedInterface` do nothing while `condition` holds. Only for a caller that reads no more replies. */
export function ignoredWhile(condition: () => boolean, offer: Offer): Offer {
  ignoreConditions.set(offer[1], condition);
  return offer;
}

export const idSchema = z.int().min(0);
export const binderSchema = z.custom<IBinder>((value) => value instanceof IBinder, 'must be a binder');
export const intentSchema = z.instanceof(Intent).refine(canBePassedOn, 'cannot be written to a parcel again');
export const bundleSchema = z.instanceof(Bundle).refine(canBePassedOn, 'cannot be written to a parcel again');

/** What cannot be delivered must cost its sender the call, and not its receiver a callback that never comes. */
function canBePassedOn(value: Intent | Bundle): boolean {
  try {
    const parcel = new Parcel();
    parcel.writeValue(value);
    parcel.readException();
    return true;
  } catch {
    return false;
  }
}
