import { setMaxListeners } from 'node:events';
import { CuepackError } from '../model/diagnostics.js';
import { Service } from './service.js';
import type { Settings } from './settings.js';

/** Something that a process runs until it is told to stop. */
export interface Part {
  stop(): Promise<void>;
}

export type StartPart = (service: Service) => Promise<Part>;

/** After the running jobs' time is up: to hand them back and close connections. */
const CLOSING_SECONDS = 5;

function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    // A terminal and npm may both pass on one Ctrl-C, so a repeated signal does not cut the stop short.
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
  });
}

/** Opens the service, starts its parts in order, and resolves once SIGTERM or SIGINT has stopped them. */
export async function runService(settings: Settings, starters: readonly StartPart[]): Promise<void> {
  const signal = stopSignal();
  const service = await Service.open(settings);
  setMaxListeners(0, service.stopping);
  const parts: Part[] = [];
  try {
    for (const start of starters) parts.push(await start(service));
    service.log.info({ signal: await signal }, 'stopping');
  } catch (error) {
    process.exitCode = 1;
    throw error;
  } finally {
    service.beginStopping();
    // With Redis away, closing would wait for it. Leases run out by themselves, so leaving loses nothing.
    const limit = (settings.shutdownSeconds + CLOSING_SECONDS) * 1000;
    setTimeout(() => process.exit(), limit).unref();
    await Promise.all(parts.map((part) => part.stop()));
    await service.close();
  }
  service.log.info('stopped');
}

export function listenFault({ host, port }: Settings, cause: unknown): CuepackError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new CuepackError('listen-failed', `cannot listen on ${host}:${port} (${reason}); set HOST or PORT`, { cause });
}

export function urlOf(host: string, port: number): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
