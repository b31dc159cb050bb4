export { LOG_LEVELS, type LogLevel, type LogRecord } from './log-record.ts';
export { createLogger, type LogFields, type Logger, type LoggerOptions, type ProcessLogger } from './logger.ts';
export { formatPretty } from './pretty.ts';
