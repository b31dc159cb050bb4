import type { Debugger } from 'node:inspector';
import type { InspectorWatch } from './inspector-watch.ts';
import type { SpawnedProcess } from './spawn-process.ts';

const DEFAULT_TIMEOUT_MS = 2000;
const MAX_FRAMES = 50;
const MAX_NAME_LENGTH = 512;
/** The inspector sends every frame with its scopes, about 2 KB each, and a stack can be 10,000 deep. */
const MAX_MESSAGE_BYTES = 32 * 2 ** 20;
/** Receivers that tell a reader nothing. */
const NAMELESS: ReadonlySet<string> = new Set(['global', 'Object', 'Function']);

interface InspectorEvent {
  method?: string;
  params?: unknown;
}

/** Whether a user's debugger is attached to the process, or the process is waiting for one; or was, lately. */
export function isBeingDebugged(child: SpawnedProcess, withinMs = 0): boolean {
  return child.inspector.wasDebuggedWithin(withinMs);
}

/**
 * The JavaScript stack of a process's main thread, as the `    at ...` lines of `Error.stack`; the process then runs
 * on. Null if it runs no JavaScript within the time (it is idle, stopped, dead or in a system call), and if a user is
 * debugging it. A process that is not stuck shows whichever callback it runs next. Never rejects.
 */
export async function captureStack(child: SpawnedProcess, timeoutMs = DEFAULT_TIMEOUT_MS): Promise<string | null> {
  if (isBeingDebugged(child)) return null;
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<null>((resolve) => {
    timer = setTimeout(resolve, timeoutMs, null);
  });
  try {
    return await Promise.race([capture(child, controller.signal).catch(() => null), timedOut]);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}

async function capture(child: SpawnedProcess, signal: AbortSignal): Promise<string | null> {
  // Node opens its inspector on SIGUSR1 by interrupting JavaScript, so the event loop need not turn.
  const url = await child.inspector.url(() => child.kill('SIGUSR1'));
  return url === undefined ? null : pauseAndRead(url, child.inspector, signal);
}

async function pauseAndRead(url: string, inspector: InspectorWatch, signal: AbortSignal): Promise<string | null> {
  const { WebSocket } = await import('ws');
  if (signal.aborted || inspector.isBeingDebugged) return null;

  const socket = new WebSocket(url, { perMessageDeflate: false, maxPayload: MAX_MESSAGE_BYTES });
  // Leaving is what resumes the process.
  signal.addEventListener('abort', () => socket.terminate());
  const neverAttached = inspector.expectOwnSession();
  socket.once('close', neverAttached).once('open', () => {
    socket.off('close', neverAttached);
    socket.send(JSON.stringify({ id: 1, method: 'Debugger.enable' }));
    socket.send(JSON.stringify({ id: 2, method: 'Debugger.pause' }));
  });

  const scripts = new Map<string, string>();
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('close', () => resolve(null));
    socket.on('message', (data) => {
      try {
        const { method, params } = JSON.parse(String(data)) as InspectorEvent;
        if (method === 'Debugger.scriptParsed') {
          const script = params as Debugger.ScriptParsedEventDataType;
          scripts.set(script.scriptId, script.url.slice(0, MAX_NAME_LENGTH));
        } else if (method === 'Debugger.paused') {
          resolve(formatFrames((params as Debugger.PausedEventDataType).callFrames, scripts));
        }
      } catch (error) {
        reject(error);
      }
    });
  });
}

function formatFrames(frames: Debugger.CallFrame[], scripts: Map<string, string>): string | null {
  const lines = frames.slice(0, MAX_FRAMES).map(({ functionName, location, this: receiver }) => {
    const owner = receiver.className === undefined || NAMELESS.has(receiver.className) ? '' : `${receiver.className}.`;
    const name = `${owner}${functionName || '<anonymous>'}`.slice(0, MAX_NAME_LENGTH);
    const file = scripts.get(location.scriptId) || '<anonymous>';
    const place = `${file}:${location.lineNumber + 1}:${(location.columnNumber ?? 0) + 1}`;
    return functionName || owner ? `    at ${name} (${place})` : `    at ${place}`;
  });
  if (frames.length > MAX_FRAMES) lines.push(`    ... ${frames.length - MAX_FRAMES} more`);
  return lines.join('\n') || null;
}
