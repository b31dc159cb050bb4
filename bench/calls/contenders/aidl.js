import { connect as connectToSystem, Intent } from 'nodebinder';
import { IEcho } from '../../app/generated/bench/IEcho.js';

export async function connect(dir) {
  const context = await connectToSystem({ dir });
  const { service } = await context.bind(new Intent().setClassName('bench', '.EchoService'), IEcho);
  return service;
}
