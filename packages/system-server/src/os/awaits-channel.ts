import { readFileSync } from 'node:fs';

const WATCHES_CHANNEL = /^tfd:\s+3\s/m;

/**
 * Whether a child's main thread is asleep in the event loop that reads its descriptor 3, and so would answer on it.
 * The loop of an `execSync` is another. False wherever /proc does not tell.
 */
export function awaitsChannel(pid: number): boolean {
  const read = (name: string): string => readFileSync(`/proc/${pid}/${name}`, 'utf8');
  try {
    if (!/epoll|ep_poll/.test(read('wchan'))) return false;
    const [, epollFd] = read('syscall').split(' ');
    return WATCHES_CHANNEL.test(read(`fdinfo/${Number(epollFd)}`));
  } catch {
    return false;
  }
}
