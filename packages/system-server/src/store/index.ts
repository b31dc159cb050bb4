export { AppRecords, type RememberedApp } from './app-records.ts';
export { StoreError } from './errors.ts';
export { type Change, put, type Records, remove } from './records.ts';
export { defaultStateDirectory } from './state-directory.ts';
export { openStore, type Store } from './store.ts';
export { Turns } from './turns.ts';
