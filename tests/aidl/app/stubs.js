import { Bundle } from 'nodebinder';
import { IShop } from './generated/current/com/example/shop/IShop.js';
import { IShop as IPreviousShop } from './generated/previous/com/example/shop/IShop.js';
import { IEcho } from './generated/types/com/example/types/IEcho.js';

export class Echo extends IEcho.Stub {
  ignore() {}
  needAny() {}
  needAll() {}
}

for (const { name } of IEcho.methods) {
  if (name.startsWith('echo')) Echo.prototype[name] = (value) => value;
  if (name.startsWith('copy')) Echo.prototype[name] = copyAndSwap;
}

function copyAndSwap(from, to, first, second) {
  const spare = first instanceof Bundle ? new Bundle(first) : structuredClone(first);
  overwrite(to, from);
  overwrite(first, second);
  overwrite(second, spare);
}

function overwrite(target, source) {
  if (Array.isArray(target)) {
    target.splice(0, target.length, ...source);
  } else if (target instanceof Bundle) {
    target.clear();
    target.putAll(source);
  } else if (target instanceof Map) {
    target.clear();
    for (const [key, value] of source) target.set(key, value);
  } else {
    Object.assign(target, source);
  }
}

export class Shop extends IShop.Stub {
  #listeners = new Set();

  add(a, b) {
    return a + b;
  }

  async place(order) {
    await Promise.all([...this.#listeners].map((listener) => listener.onOrder(order)));
    return order;
  }

  pay(payment) {
    return payment.tag === 'cents' && payment.value < 0n ? { tag: 'voucher', value: 'credit' } : payment;
  }

  listen(listener) {
    this.#listeners.add(listener);
  }

  read(buffer) {
    buffer.set([1, 2]);
    return 2;
  }

  refund() {}
}

export class PreviousShop extends IPreviousShop.Stub {
  add(a, b) {
    return a + b;
  }

  place(order) {
    return order;
  }

  pay(payment) {
    return payment;
  }
}
