/** Things that happen, for a test to take in order without sleeping. */
export class Inbox {
  items = [];
  #waiters = new Set();

  push(item) {
    this.items.push(item);
    for (const waiter of this.#waiters) waiter();
  }

  /** The next `count` items, once they are there. */
  take(count) {
    return this.#when(() => (this.items.length >= count ? this.items.splice(0, count) : undefined));
  }

  async next() {
    return (await this.take(1))[0];
  }

  /** Takes the first item that matches, whether it has come already or is still to come, and leaves the others. */
  find(matches) {
    return this.#when(() => {
      const index = this.items.findIndex(matches);
      return index < 0 ? undefined : this.items.splice(index, 1)[0];
    });
  }

  #when(attempt) {
    return new Promise((resolve) => {
      const waiter = () => {
        const result = attempt();
        if (result === undefined) return;
        this.#waiters.delete(waiter);
        resolve(result);
      };
      this.#waiters.add(waiter);
      waiter();
    });
  }
}

/** A ServiceConnection whose callbacks arrive in `calls`. `binder` is the latest one that it got. */
export class RecordingConnection {
  calls = new Inbox();
  binder = null;

  onServiceConnected(name, binder) {
    Object.assign(this, { name, binder });
    this.calls.push('connected');
  }

  onServiceDisconnected() {
    this.calls.push('disconnected');
  }

  onBindingDied() {
    this.calls.push('died');
  }

  onNullBinding() {
    this.calls.push('nullBinding');
  }
}
