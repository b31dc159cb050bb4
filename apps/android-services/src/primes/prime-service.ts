import { Binder, type IBinder, IllegalArgumentException, Service } from 'nodebinder';
import { IPrimeCounter } from '../generated/com/example/androidservices/IPrimeCounter.ts';
import type { IProgressListener } from '../generated/com/example/androidservices/IProgressListener.ts';
import type { PrimeReport } from '../generated/com/example/androidservices/PrimeReport.ts';

const LARGEST_LIMIT = 5_000_000;
const STEPS = 2;

class PrimeCounter extends IPrimeCounter.Stub {
  async countPrimes(limit: number, listener: IProgressListener | null): Promise<PrimeReport> {
    if (limit > LARGEST_LIMIT) throw new IllegalArgumentException(`The limit may be at most ${LARGEST_LIMIT}.`);
    const report = { count: 0, largest: 0 };
    for (let step = 1, candidate = 2; step <= STEPS; step++) {
      Binder.getCallSignal().throwIfAborted();
      for (; candidate < (limit * step) / STEPS; candidate++) {
        if (!isPrime(candidate)) continue;
        report.count++;
        report.largest = candidate;
      }
      await listener?.onProgress((100 * step) / STEPS);
    }
    return report;
  }
}

export class PrimeService extends Service {
  override onBind(): IBinder {
    return new PrimeCounter();
  }
}

function isPrime(candidate: number): boolean {
  for (let divisor = 2; divisor * divisor <= candidate; divisor++) if (candidate % divisor === 0) return false;
  return true;
}
