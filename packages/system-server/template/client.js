// Any Node program can be a client. This one needs the daemon that `npm start` runs.
import { connect, Intent } from 'nodebinder';
import { IGreeter } from './src/generated/com/example/IGreeter.js';

const context = await connect();
try {
  const intent = new Intent().setClassName('com.example.myapp', '.GreeterService');
  const { service } = await context.bind(intent, IGreeter);
  console.log(await service.greet(process.argv[2] ?? 'world'));
} finally {
  await context.close();
}
