import { IllegalArgumentException, Intent } from 'nodebinder';
import { startSystemServer } from 'nodebinder/server';
import { afterAll, expect, test } from 'vitest';
import { IGreeter } from '../src/generated/com/example/IGreeter.js';

// A daemon for this file alone. The service runs in a real process; the format 'pretty' shows what it logs.
const server = await startSystemServer({ apps: [new URL('..', import.meta.url)], log: { format: 'silent' } });
afterAll(() => server.close());

const context = await server.connect();
const intent = new Intent().setClassName('com.example.myapp', '.GreeterService');
const { service } = await context.bind(intent, IGreeter);

test('greets by name', async () => {
  expect(await service.greet('Ada')).toContain('Hello, Ada!');
});

test('refuses an empty name', async () => {
  await expect(service.greet('')).rejects.toThrow(IllegalArgumentException);
});

test('answers again after its process is killed', async () => {
  await server.kill('com.example.myapp');
  expect(await service.greet('Grace')).toContain('Hello, Grace!');
});
