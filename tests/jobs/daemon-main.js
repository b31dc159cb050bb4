// A daemon in a process of its own, for tests that kill it. It passes its events on, and answers a message with a dump.
import { startSystemServer } from 'nodebinder/server';

const addons = () => process.report.getReport().sharedObjects.filter((file) => file.endsWith('.node'));

const server = await startSystemServer({ log: { format: 'silent' }, ...JSON.parse(process.argv[2]) });
// The callback takes the error of a send after the test has hung up.
server.on('event', (event) => process.send(event, () => {}));
process.on('message', async () => process.send({ type: 'dump', ...(await server.dump()), addons: addons() }));
process.on('disconnect', () => server.close());
process.send({ type: 'ready' });
