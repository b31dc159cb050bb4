export { type CompileResult, compile } from './driver/compile.ts';
export type { CompileOptions } from './driver/options.ts';
export { type Watcher, watch } from './driver/watch.ts';
export { type Diagnostic, formatDiagnostic } from './source/diagnostics.ts';
