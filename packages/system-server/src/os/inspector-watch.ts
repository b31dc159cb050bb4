// Node's inspector reports on stderr, from a thread of its own: "listening" when it opens, "attached" for each
// session, and "ending" when the last session has left. A notice may follow a line that the app had not finished.
const LISTENING = /Debugger listening on (ws:\/\/\S+)$/;
const ATTACHED = /Debugger attached\.$/;
const ENDING = /Debugger ending on ws:\/\/\S+$/;
const HELP = 'For help, see: https://nodejs.org/';
/** An app can print anything, so nothing but this form is ever connected to. */
const LOOPBACK_URL = /^ws:\/\/127\.0\.0\.1:\d{1,5}\/[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

const OPENS_INSPECTOR = /(?:^|\s)--inspect(?:[-_]brk|[-_]wait)?(?:[=\s]|$)/;
const WAITS_FOR_DEBUGGER = /(?:^|\s)--inspect[-_](?:brk|wait)(?:[=\s]|$)/;
const ANY_INSPECTOR_FLAG = /(?:^|\s)(?:--(?:inspect[-_](?:port|publish[-_]uid)|debug[-_]port)[=\s]+\S+|--inspect\S*)/g;

/** Flags that cost nothing until the inspector is opened. The user's own come later, and so override them. */
export function inspectorArgs(userFlags: string): string[] {
  const port = '--inspect-port=127.0.0.1:0';
  // Every user of the machine can reach the port. Unless debuggers are invited, it must not give away its secret URL.
  return OPENS_INSPECTOR.test(userFlags) ? [port] : [port, '--inspect-publish-uid=stderr'];
}

export function withoutInspectorFlags(nodeOptions: string): string {
  return nodeOptions.replace(ANY_INSPECTOR_FLAG, '').trim();
}

/** Follows the state of one child's inspector, and tells the daemon's own sessions from a user's. */
export class InspectorWatch {
  readonly #isOpenedByFlag: boolean;
  #announceUrl: (url: string | undefined) => void = () => {};
  #url = new Promise<string | undefined>((resolve) => {
    this.#announceUrl = resolve;
  });
  #isOpen = false;
  #isOpenedByUs = false;
  #isAwaitingUser: boolean;
  #hasUserSession = false;
  #ownAttachesDue = 0;
  #hidesHelp = false;
  #userLeftAt = -Infinity;

  constructor(userFlags: string) {
    this.#isOpenedByFlag = OPENS_INSPECTOR.test(userFlags);
    this.#isAwaitingUser = WAITS_FOR_DEBUGGER.test(userFlags);
  }

  get isBeingDebugged(): boolean {
    return this.#hasUserSession || this.#isAwaitingUser;
  }

  wasDebuggedWithin(ms: number): boolean {
    return this.isBeingDebugged || performance.now() - this.#userLeftAt < ms;
  }

  /** Takes each line of stderr, and returns true for a notice that the daemon caused and the user need not see. */
  consume(line: string): boolean {
    if (this.#hidesHelp && line.startsWith(HELP)) {
      this.#hidesHelp = false;
      return true;
    }
    if (!line.includes('Debugger ')) return false;

    let isOurs: boolean;
    const url = LISTENING.exec(line)?.[1];
    if (url !== undefined) {
      isOurs = this.#hidesHelp = this.#isOpenedByUs;
      // `inspector.open()` does not say whether it blocks, so whoever calls it is taken to expect a debugger.
      if (!isOurs && !this.#isOpenedByFlag) this.#isAwaitingUser = true;
      this.#isOpen = true;
      this.#setUrl(LOOPBACK_URL.test(url) ? url : undefined);
    } else if (ATTACHED.test(line)) {
      isOurs = this.#ownAttachesDue > 0;
      if (isOurs) this.#ownAttachesDue--;
      else [this.#hasUserSession, this.#isAwaitingUser] = [true, false];
    } else if (ENDING.test(line)) {
      isOurs = this.#hidesHelp = !this.#hasUserSession;
      if (this.#hasUserSession) this.#userLeftAt = performance.now();
      this.#hasUserSession = false;
    } else {
      return false;
    }
    return isOurs && line.startsWith('Debugger ');
  }

  /** The inspector's URL, or undefined if there will be none to use. Calls `open` if the inspector is still closed. */
  url(open: () => void): Promise<string | undefined> {
    if (!this.#isOpen && !this.#isOpenedByFlag) {
      this.#isOpenedByUs = true;
      open();
    }
    return this.#url;
  }

  /** Announces a session of the daemon's. Returns the function to call if it does not come about. */
  expectOwnSession(): () => void {
    this.#ownAttachesDue++;
    return () => {
      this.#ownAttachesDue = Math.max(0, this.#ownAttachesDue - 1);
    };
  }

  processEnded(): void {
    this.#hasUserSession = false;
    this.#isAwaitingUser = false;
    this.#setUrl(undefined);
  }

  #setUrl(url: string | undefined): void {
    this.#announceUrl(url);
    this.#url = Promise.resolve(url);
  }
}
