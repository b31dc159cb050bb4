import { type IBinder, isBinder } from '../binder/ibinder.ts';
import { createContext } from '../components/context.ts';
import { HANDLE_INTENT, IntentService } from '../components/intent-service.ts';
import type { Scope } from '../components/scope.ts';
import type { Intent } from '../content/intent.ts';
import { describe } from '../errors/describe.ts';
import { IllegalArgumentException } from '../errors/exceptions.ts';
import type { AppModule } from '../host/app-module.ts';
import { Handler } from '../messaging/handler.ts';
import { Messenger } from '../messaging/messenger.ts';
import { deferred } from '../util/deferred.ts';

/** Finds, in the module that a thread has loaded, what its creator asks for. */
export class ThreadModule {
  readonly #module: AppModule;
  readonly #source: string;
  readonly #scope: Scope;
  readonly #handler = new Handler();
  #service: IntentService | null = null;

  constructor(module: AppModule, source: string, scope: Scope) {
    this.#module = module;
    this.#source = source;
    this.#scope = scope;
  }

  getBinder(name: string, handlerOnly: boolean): IBinder {
    const { exports } = this.#module;
    if (!Object.hasOwn(exports, name)) {
      const names = Object.keys(exports).join(', ') || 'nothing';
      throw new IllegalArgumentException(`${this.#source} does not export ${name}. It exports ${names}.`);
    }
    const found = exports[name];
    if (found instanceof Handler) return new Messenger(found).getBinder();
    if (isBinder(found) && !handlerOnly) return found;
    const expected = handlerOnly ? 'a Handler' : 'a Binder or a Handler';
    throw new IllegalArgumentException(`${name} in ${this.#source} must be ${expected}; ${whatItIs(found)}.`);
  }

  /** Runs as a message, so that what it throws is an uncaught exception and not a reply. */
  handleIntent(intent: Intent): Promise<void> {
    const handled = deferred();
    this.#handler.post(async () => {
      this.#service ??= this.#createService();
      await this.#service[HANDLE_INTENT](intent);
      handled.resolve();
    });
    return handled.promise;
  }

  #createService(): IntentService {
    const Base = IntentService as unknown as new () => IntentService;
    const Type = this.#module.findClass(this.#scope.component as string, Base);
    if (typeof Type !== 'function') throw new IllegalArgumentException(Type.problem);
    return createContext(Type, this.#scope);
  }
}

function whatItIs(value: unknown): string {
  if (isBinder(value)) return 'it is a Binder, which getBinder gives';
  return typeof value === 'function' ? 'export an instance, made with `new`' : `it is ${describe(value)}`;
}
