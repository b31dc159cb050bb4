import { Intent, QueueFullException } from '@nodebinder/client-sdk';
import { ActivityRecord, type Launch, type Task } from './activity-record.ts';

const MAX_NEW_INTENTS = 1000;

/** Which activity lies on which. It runs no callbacks: it only says what should be on top. */
export class BackStack {
  /** Every record, by id, those that are finishing too. */
  readonly records = new Map<number, ActivityRecord>();
  /** None is empty, and the front one is last. */
  #tasks: Task[] = [];
  #lastId = 0;

  /** Null at Home. */
  get top(): ActivityRecord | null {
    const front = this.#tasks.at(-1);
    return front === undefined || front.isBehindHome ? null : (front.records.at(-1) ?? null);
  }

  /** From the bottom to the top. */
  list(): ActivityRecord[] {
    return this.#tasks.flatMap(({ records }) => records);
  }

  taskOf(packageName: string): Task | undefined {
    return this.#tasks.find((task) => task.packageName === packageName);
  }

  /** Each goes on the task of the one before it, the first on that of `source`, unless its flags say otherwise. */
  start(launches: readonly Launch[], source: ActivityRecord | null): void {
    let task = source?.task;
    for (const launch of launches) {
      const isNewTask = has(launch, Intent.FLAG_ACTIVITY_NEW_TASK) || task === undefined;
      const packageName = (isNewTask ? launch.component.app : (task as Task)).packageName;
      task = this.taskOf(packageName) ?? { packageName, records: [], isBehindHome: false };
      if (isNewTask && has(launch, Intent.FLAG_ACTIVITY_CLEAR_TASK)) this.finishFrom(task, 0);
      this.#place(launch, task);
      if (isNewTask && has(launch, Intent.FLAG_ACTIVITY_TASK_ON_HOME)) this.goHome();
      this.bringToFront(task);
    }
  }

  bringToFront(task: Task): void {
    task.isBehindHome = false;
    this.#tasks = [...this.#tasks.filter((other) => other !== task), task];
  }

  goHome(): void {
    for (const task of this.#tasks) task.isBehindHome = true;
  }

  finish(record: ActivityRecord): void {
    if (record.isFinishing) return;
    const { task } = record;
    record.isFinishing = true;
    task.records.splice(task.records.indexOf(record), 1);
    if (task.records.length === 0) this.#tasks = this.#tasks.filter((other) => other !== task);
  }

  finishFrom(task: Task, index: number): void {
    for (const record of task.records.slice(index)) this.finish(record);
  }

  #place(launch: Launch, task: Task): void {
    const index = task.records.findLastIndex(({ component }) => component === launch.component);
    const twin = task.records[index];
    const clearsTop = twin !== undefined && has(launch, Intent.FLAG_ACTIVITY_CLEAR_TOP);
    if (twin && has(launch, Intent.FLAG_ACTIVITY_SINGLE_TOP) && (clearsTop || twin === task.records.at(-1))) {
      if (twin.newIntents.length >= MAX_NEW_INTENTS) {
        throw new QueueFullException(`${twin.name} has ${MAX_NEW_INTENTS} new intents waiting. Let it catch up.`);
      }
      this.finishFrom(task, index + 1);
      twin.newIntents.push(launch.intent);
      return;
    }
    if (clearsTop) this.finishFrom(task, index);
    const record = new ActivityRecord(++this.#lastId, launch, task);
    this.records.set(record.id, record);
    task.records.push(record);
  }
}

function has({ intent }: Launch, flag: number): boolean {
  return (intent.getFlags() & flag) !== 0;
}
