import { type Address, newTicket } from '@nodebinder/client-sdk/internal';

/** Unguessable tokens, each good for one use. */
export class Tickets<T> {
  readonly #bySecret = new Map<number, { readonly node: number; readonly value: T }>();

  get size(): number {
    return this.#bySecret.size;
  }

  issue(value: T): Address {
    const ticket = newTicket();
    this.#bySecret.set(ticket.secret, { node: ticket.node, value });
    return ticket;
  }

  find({ node, secret }: Address): T | undefined {
    const entry = this.#bySecret.get(secret);
    return entry?.node === node ? entry.value : undefined;
  }

  /** Gives what the ticket stood for, if it was still good. */
  take(ticket: Address): T | undefined {
    const value = this.find(ticket);
    if (value !== undefined) this.#bySecret.delete(ticket.secret);
    return value;
  }
}
