// LMDB trusts its file. It maps it and follows the offsets in it, so damage ends the reading process with a signal.
// A process that we can afford to lose therefore goes first.
import { createRequire } from 'node:module';
import { execa } from 'execa';
import { DATABASE_OPTIONS } from './database.ts';
import { damaged, StoreError } from './errors.ts';

const TIMEOUT_MS = 120_000;
const UNREADABLE = 65;
const CRASHES = ['SIGSEGV', 'SIGBUS', 'SIGABRT', 'SIGILL', 'SIGFPE', 'SIGTRAP'];

/** Reads every record, then begins a write and abandons it, which makes LMDB read its list of free pages too. */
const SCRIPT = `
  const { open, ABORT } = require(process.argv[1]);
  try {
    const database = open(JSON.parse(process.argv[2]));
    for (const { value } of database.getRange()) Buffer.from(value);
    database.transactionSync(() => {
      database.putSync(Buffer.from('probe'), Buffer.alloc(1 << 20));
      if (!database.doesExist(Buffer.from('probe'))) throw new Error('a trial write failed');
      return ABORT;
    });
    database.close();
  } catch (error) {
    process.stdout.write(String(error.message));
    process.exitCode = ${UNREADABLE};
  }`;

/** Resolves if LMDB can read the whole file. Changes nothing in it. */
export async function probe(file: string): Promise<void> {
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  const options = JSON.stringify({ path: file, ...DATABASE_OPTIONS });
  const result = await execa(process.execPath, ['--input-type=commonjs', '--eval', SCRIPT, lmdb, options], {
    env: { NODE_OPTIONS: '' },
    stdin: 'ignore',
    timeout: TIMEOUT_MS,
    killSignal: 'SIGKILL',
    reject: false,
  });
  if (!result.failed) return;
  if (result.exitCode === UNREADABLE) throw damaged(file, `LMDB cannot read it (${result.stdout})`);
  if (CRASHES.includes(result.signal ?? '')) throw damaged(file, `reading it ends a process with ${result.signal}`);
  const why = result.timedOut ? `it took over ${TIMEOUT_MS / 1000} s` : result.stderr || result.signal || result.code;
  throw new StoreError('ERR_STORE_UNUSABLE', `The store ${file} could not be checked: ${why}`);
}
