// Any Node program can be a client. This one needs the daemon that `npm start` runs.
import { connect, Intent } from 'nodebinder';
import { IGreeter } from './src/generated/com/example/IGreeter.js';

let context;
try {
  context = await connect();
  const intent = new Intent().setClassName('com.example.myapp', '.GreeterService');
  const { service } = await context.bind(intent, IGreeter);
  console.log(await service.greet(process.argv[2] ?? 'world'));
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
} finally {
  await context?.close();
}
