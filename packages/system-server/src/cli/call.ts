import type { aidl, IBinder } from '@nodebinder/client-sdk';
import type { Command } from 'commander';
import type { AdminClient } from '../admin/admin-client.ts';
import { withAccessHint } from './components.ts';
import { wholeNumber, withDaemon } from './daemon-command.ts';
import { CommandError, usageError } from './failures.ts';
import { findServices } from './find-services.ts';
import { buildIntent, type IntentFlags, intentCommand } from './intent-flags.ts';
import { print, printJson, shortName } from './output.ts';

interface CallFlags extends IntentFlags {
  readonly timeout?: number;
}

/** Makes `context.bind` give the binder itself. */
const BARE_BINDER = { Stub: { asInterface: (binder: IBinder): IBinder => binder } };

export function callCommand(): Command {
  return intentCommand(
    'call',
    'call a method of an AIDL service, or list its methods',
    'call com.example.calc/.CalculatorService',
    'call com.example.calc/.CalculatorService add 2 3',
    `call ShopService place '{"id": 7, "items": []}'`,
  )
    .argument('<service>', "package/.Class, or the class's name alone")
    .argument('[method]', 'without one, the methods are listed')
    .argument('[args...]', 'each as JSON; a string needs no quotes')
    .option('--timeout <ms>', 'how long to wait for the service, and then for each answer', wholeNumber)
    .option('--json', 'print JSON on one line')
    .action((service: string, method: string | undefined, args: string[], flags: CallFlags) =>
      withDaemon(flags, (client) =>
        call(client, service, method, args, flags).catch((error: Error) => {
          throw withAccessHint(error, flags);
        }),
      ),
    );
}

async function call(
  client: AdminClient,
  service: string,
  name: string | undefined,
  texts: string[],
  flags: CallFlags,
): Promise<void> {
  const { ReflectedInterface } = await import('@nodebinder/client-sdk/internal');
  const component = await findOneService(client, service);
  const intent = await buildIntent(undefined, { ...flags, component });
  const options = { timeout: flags.timeout };
  const context = await client.contextAs(flags.as);
  const { service: binder } = await context.bind(intent, BARE_BINDER, options);
  const stub = await ReflectedInterface.of(binder, options);
  if (stub === null) {
    throw new CommandError(
      `${shortName(component)} gives a Messenger or a plain Binder. Only an AIDL stub can be called.`,
    );
  }
  const { descriptor, methods } = stub;
  if (name === undefined) return flags.json ? printJson({ descriptor, methods }) : printInterface(descriptor, methods);

  const method = await findMethod(descriptor, methods, name);
  const { parseArguments } = await import('./call-arguments.ts');
  const result = await stub.call(method, parseArguments(method, texts), options).catch((error: Error) => {
    throw describeFailure(error, component);
  });
  // The unbind takes another way than the call, and must not overtake it.
  if (method.oneway) await binder.pingBinder();
  if (flags.json || result !== undefined) printJson(result ?? null, flags.json ? 0 : 2);
}

async function findOneService({ admin }: AdminClient, text: string): Promise<string> {
  const found = await findServices((await admin.dump()).apps, text);
  if (found.length === 1) return found[0] as string;
  throw usageError(
    `${text} ${found.length === 0 ? 'has no service' : `may mean ${found.map(shortName).join(' or ')}`}.`,
  );
}

async function findMethod(
  descriptor: string,
  methods: readonly aidl.MethodInfo[],
  name: string,
): Promise<aidl.MethodInfo> {
  const method = methods.find((each) => each.name === name);
  if (method !== undefined) return method;
  const { didYouMean } = await import('../input/suggest.ts');
  const names = methods.map((each) => each.name);
  throw usageError(`${descriptor} has no method ${name}.${didYouMean(name, names) || ` It has: ${names.join(', ')}.`}`);
}

/** The class of an exception is part of a method's answer. */
function describeFailure(error: Error, component: string): Error {
  if (error.name === 'DeadObjectException') {
    return new CommandError(
      `The service died during the call. \`nodebinder dumpsys ${shortName(component)}\` says why.`,
    );
  }
  if (!('code' in error) || error.name === 'RemoteException') return error;
  const code = 'errorCode' in error ? ` (code ${error.errorCode})` : '';
  return Object.assign(new CommandError(`${error.name}${code}: ${error.message}`), { name: error.name });
}

function printInterface(descriptor: string, methods: readonly aidl.MethodInfo[]): void {
  print(descriptor, 'bold');
  for (const method of methods) {
    const { allOf, anyOf } = method.permissions ?? {};
    const needs = allOf?.join(' and ') ?? anyOf?.join(' or ');
    print(`  ${signatureOf(method)}${needs ? `  // needs ${needs}` : ''}`);
  }
}

export function signatureOf({ name, oneway, parameters, result }: aidl.MethodInfo): string {
  const list = parameters.map(
    (each) => `${each.direction === 'in' ? '' : `${each.direction} `}${each.type} ${each.name}`,
  );
  return `${oneway ? 'oneway ' : ''}${result} ${name}(${list.join(', ')})`;
}
