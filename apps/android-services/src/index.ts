export { LocalBoundService } from './local/local-bound-service.ts';
export { LocalBoundServiceActivity } from './local/local-bound-service-activity.ts';
export { PrimeService } from './primes/prime-service.ts';
export { RemoteBoundService } from './remote/remote-bound-service.ts';
export { RemoteBoundServiceActivity } from './remote/remote-bound-service-activity.ts';
export { StartedService } from './started/started-service.ts';
export { StartedServiceActivity } from './started/started-service-activity.ts';
