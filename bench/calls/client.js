// One contender's calling process. Each has its own, so that none inherits another's heap or compiled code.
import { WORKLOADS } from './workloads.js';

const [module, ...args] = process.argv.slice(2);
const contender = await import(`./contenders/${module}.js`);
const client = await contender.connect(...args);

process.on('disconnect', () => process.exit());
process.on('message', async ({ workload, ms }) => process.send(await WORKLOADS[workload](client, ms)));
process.send('ready');
