import { constants } from 'node:os';

/** Ends process 1 as a signal would end any other process, unless a command has set a handler of its own. */
export function endOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      if (process.listenerCount(signal) === 1) process.exit(128 + constants.signals[signal]);
    });
  }
}
