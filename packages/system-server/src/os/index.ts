export { awaitsChannel } from './awaits-channel.ts';
export { captureStack, isBeingDebugged } from './capture-stack.ts';
export type { OnOutput, OutputStream } from './child-output.ts';
export { RuntimeDirectoryError } from './errors.ts';
export { Reaper } from './reaper.ts';
export { residentBytes } from './resident-bytes.ts';
export { claimRuntimeDirectory, type RuntimeDirectory } from './runtime-directory.ts';
export { type ProcessExit, type SpawnedProcess, type SpawnOptions, spawnProcess } from './spawn-process.ts';
