import { Bundle, ComponentName, IllegalArgumentException, PersistableBundle } from '@nodebinder/client-sdk';
import {
  BACKOFF_POLICIES,
  BIND_JOB_SERVICE,
  conflictIn,
  IJobManager,
  type JobSpec,
  LONGEST_NAMESPACE,
  NETWORK_TYPES,
  REQUIREMENTS,
} from '@nodebinder/client-sdk/internal';
import { z } from 'zod';
import { type Caller, holdsPermission, RECEIVE_BOOT_COMPLETED } from '../packages/access.ts';
import type { Component } from '../packages/component.ts';
import type { PackageRegistry } from '../packages/package-registry.ts';
import { checkedInterface } from '../parties/requests.ts';
import { intentFor } from '../services/service-manager.ts';

const namespace = z.string().min(1).max(LONGEST_NAMESPACE).nullable();
const duration = z.number().min(0).max(Number.MAX_SAFE_INTEGER);

const jobSchema = z.object({
  id: z.int32(),
  component: z.string().refine((name) => ComponentName.unflattenFromString(name) !== null, 'must be "package/class"'),
  extras: z.instanceof(PersistableBundle),
  transientExtras: z.instanceof(Bundle),
  network: z.enum(NETWORK_TYPES),
  requires: z.array(z.enum(REQUIREMENTS)).max(REQUIREMENTS.length),
  latencyMs: duration,
  deadlineMs: duration.nullable(),
  period: z.object({ intervalMs: duration.min(1), flexMs: duration }).nullable(),
  backoff: z.object({ policy: z.enum(BACKOFF_POLICIES), initialMs: duration }),
  persisted: z.boolean(),
});

export const offerJobManager = checkedInterface(IJobManager, {
  schedule: z.tuple([namespace, jobSchema]),
  cancel: z.tuple([namespace, z.int32()]),
  cancelAll: z.tuple([namespace]),
  cancelInAllNamespaces: z.tuple([]),
  getPendingJob: z.tuple([namespace, z.int32()]),
  getAllPendingJobs: z.tuple([namespace]),
});

/** Gives the job's service, or throws an IllegalArgumentException if the caller may not schedule the job. */
export function checkJob(spec: JobSpec, caller: Caller, packages: PackageRegistry): Component<'service'> {
  const conflict = conflictIn(spec);
  if (conflict !== null) throw new IllegalArgumentException(conflict);

  const intent = intentFor(spec.component);
  const service = packages.find('service', intent);
  if (service === null) throw new IllegalArgumentException(packages.explainNoMatch('service', intent));
  const { app, info } = service;
  const name = service.name.flattenToShortString();
  if (caller.uid !== app.uid) {
    throw new IllegalArgumentException(
      `${caller.packageName ?? 'An outside program'} (uid ${caller.uid}) cannot schedule a job for ${name}. ` +
        `Only ${app.packageName} (uid ${app.uid}) can: ask one of its services to do it.`,
    );
  }
  if (info.permission !== BIND_JOB_SERVICE) {
    throw new IllegalArgumentException(
      `${name} cannot run jobs unless it requires ${BIND_JOB_SERVICE}. Set that as its permission in ${app.manifestFile}.`,
    );
  }
  if (spec.persisted && !holdsPermission(caller, RECEIVE_BOOT_COMPLETED)) {
    throw new IllegalArgumentException(
      `A persisted job needs the permission ${RECEIVE_BOOT_COMPLETED}. Ask for it in ${app.manifestFile}.`,
    );
  }
  return service;
}
