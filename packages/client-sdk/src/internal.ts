// What the daemon needs of the SDK beyond its public face. Users cannot import this.
export { describe } from './errors/describe.ts';
