import { type Context, Intent } from 'nodebinder';
import { PACKAGE } from './android-services.ts';
import { IPrimeCounter } from './generated/com/example/androidservices/IPrimeCounter.ts';
import { IProgressListener } from './generated/com/example/androidservices/IProgressListener.ts';

const LIMIT = 100_000;

/** Calls the other app's AIDL service, which calls back as it goes. */
export async function countPrimes(context: Context, show: (text: string) => void): Promise<void> {
  class Listener extends IProgressListener.Stub {
    onProgress(percent: number): void {
      show(`Counting: ${percent}%`);
    }
  }

  await using binding = await context.bind(new Intent().setClassName(PACKAGE, '.PrimeService'), IPrimeCounter);
  const { count, largest } = await binding.service.countPrimes(LIMIT, new Listener(), { timeout: 10_000 });
  show(`There are ${count} primes below ${LIMIT}, and the largest is ${largest}.`);
}
