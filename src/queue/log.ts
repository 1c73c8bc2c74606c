import { type Logger, pino } from 'pino';
import { CuepackError } from '../model/diagnostics.js';
import { redactText } from '../storage/redact.js';
import type { Settings } from './settings.js';

export type Log = Logger;

/** Only these fields: libraries hang whole requests and Redis commands, credentials and all, on their errors. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: redactText(String(error)) };
  return {
    message: redactText(error.message),
    code: 'code' in error ? error.code : undefined,
    cause: error.cause instanceof Error ? redactText(error.cause.message) : undefined,
    stack: error instanceof CuepackError ? undefined : redactText(error.stack ?? ''),
  };
}

/** One JSON object a line, on standard output. */
export function createLog(settings: Settings): Log {
  return pino({
    level: settings.logLevel,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { err: describeError },
  });
}

/** Logs a fault that recurs, such as a refused connection, at most once in ten seconds. */
export function recurringFault(log: Log, message: string): (error: unknown) => void {
  let quietUntil = 0;
  return (err) => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + 10_000;
    log.error({ err }, message);
  };
}
