import { randomFillSync } from 'node:crypto';
import type { Address } from '../wire/frame.ts';

const pool = new Uint32Array(256);
let used = pool.length;

function randomWord(): number {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  return pool[used++] as number;
}

/** 53 random bits: all that a number holds exactly. */
export function newSecret(): number {
  return (randomWord() >>> 11) * 2 ** 32 + randomWord();
}

/** A ticket fills a frame's address with 85 random bits. */
export function newTicket(): Address {
  return { node: randomWord(), secret: newSecret() };
}
