import type { Socket } from 'node:dgram';
import type { Receiver } from '../../containers/rtp/receive/receiver.js';
import { reason } from './sockets.js';

/** RTCP travels apart from RTP, so packets may still come after the goodbye. */
const LINGER_MS = 500;

export type Ending = 'bye' | 'timeout' | 'interrupt' | 'full' | 'fault';

export interface Listening {
  /** Seconds of silence; 0 for no limit. */
  readonly timeout: number;
  readonly signal: AbortSignal;
  readonly onFault: (cause: string) => void;
}

/** Feeds `receiver` from the sockets, closes them in the end, and says why it stopped. */
export function listen(receiver: Receiver, sockets: readonly Socket[], options: Listening): Promise<Ending> {
  const { timeout, signal, onFault } = options;
  let timer: NodeJS.Timeout | undefined;
  const ended = new Promise<Ending>((resolve) => {
    // After a stall, timers fire before sockets are read: whatever is waiting there gets its turn first.
    const endAfter = (millis: number, ending: Ending): void => {
      clearTimeout(timer);
      if (millis === 0) return;
      const mine = (timer = setTimeout(() => setImmediate(() => timer === mine && resolve(ending)), millis));
    };
    const onMessage = (datagram: Buffer): void => {
      const leaving = receiver.saidBye;
      const alive = receiver.receive(datagram);
      if (receiver.full) resolve('full');
      else if (receiver.saidBye && (alive || !leaving)) endAfter(LINGER_MS, 'bye');
      else if (alive) endAfter(timeout * 1000, 'timeout');
    };
    const onError = (error: Error): void => {
      onFault(reason(error));
      resolve('fault');
    };
    for (const socket of sockets) socket.on('message', onMessage).on('error', onError);
    endAfter(timeout * 1000, 'timeout');
    if (signal.aborted) resolve('interrupt');
    signal.addEventListener('abort', () => setImmediate(resolve, 'interrupt'));
  });
  return ended.finally(() => {
    clearTimeout(timer);
    for (const socket of sockets) socket.close();
  });
}
