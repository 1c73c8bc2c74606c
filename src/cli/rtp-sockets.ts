import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Receiver } from '../containers/rtp/receiver.js';
import type { Pacing } from '../containers/rtp/schedule.js';
import { turnsOf, type Datagram, type Sender, type Turn } from '../containers/rtp/sender.js';
import { endpointName, isMulticast, type Endpoint } from '../containers/rtp/session.js';
import { CuepackError, type Diagnostics } from '../model/diagnostics.js';
import { earlier, fromSeconds, toSeconds } from '../model/time.js';

/** A pause after this many packets in a row lets a receiver empty its socket. */
const BURST_PACKETS = 8;
/** A timer of more than 2^31 ms fires at once. */
const LONGEST_SLEEP_MS = 60_000;
/** RTCP travels apart from RTP, so packets may still come after the goodbye. */
const LINGER_MS = 500;
const SOCKET_BUFFER_BYTES = 4 * 1024 * 1024;

const reason = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? String(error);
const socketFor = (host: string): Socket =>
  createSocket({ type: host.includes(':') ? 'udp6' : 'udp4', reuseAddr: isMulticast(host) });

export async function resolved({ host, port }: Endpoint): Promise<Endpoint> {
  try {
    const found = await lookup(host, { all: true });
    return { host: (found.find(({ family }) => family === 4) ?? found[0])?.address ?? host, port };
  } catch (error) {
    throw new CuepackError('rtp-host-unknown', `${host} has no address (${reason(error)})`, { cause: error });
  }
}

export interface Transmission extends Pacing {
  /** Seconds before the first packet. */
  readonly delay: number;
  readonly ttl: number;
  /** Ends the sending early, with a goodbye. */
  readonly signal: AbortSignal;
}

/** Sends each packet at its time, measured from one start so that lateness never adds up. True if all were sent. */
export async function transmit(senders: readonly Sender[], options: Transmission): Promise<boolean> {
  const { speed, signal } = options;
  const socket = socketFor(senders[0]?.packed.session.host ?? '');
  let burst = 0;
  const waitUntil = async (due: number): Promise<void> => {
    for (let left; (left = due - performance.now()) > 0 && !signal.aborted; burst = 0) {
      await sleep(Math.min(left, LONGEST_SLEEP_MS), undefined, { signal }).catch(() => undefined);
    }
  };
  try {
    await once(socket.bind(), 'listening');
    socket.setMulticastTTL(options.ttl);
    let origin: number | undefined;
    const take = async (turn: Turn, due: number): Promise<void> => {
      for (const datagram of turn.sender.datagrams(turn, performance.timeOrigin + due)) {
        if (++burst > BURST_PACKETS) await waitUntil(performance.now() + 1);
        await send(socket, datagram);
      }
    };
    for (const turn of turnsOf(senders, options)) {
      const offset = (toSeconds(turn.at) * 1000) / speed;
      origin ??= performance.now() + options.delay * 1000 - offset;
      await waitUntil(origin + offset);
      if (signal.aborted) {
        const now = performance.now();
        const at = earlier(fromSeconds(((now - origin) * speed) / 1000), turn.at);
        for (const sender of senders) if (sender.packets > 0) await take({ kind: 'bye', at, sender }, now);
        return false;
      }
      await take(turn, origin + offset);
    }
    return true;
  } finally {
    socket.close();
  }
}

const send = (socket: Socket, datagram: Datagram): Promise<void> =>
  new Promise((resolve, reject) => {
    socket.send(datagram.data, datagram.port, datagram.host, (error) => {
      if (!error) resolve();
      else reject(new CuepackError('rtp-send-failed', `cannot send to ${endpointName(datagram)} (${reason(error)})`));
    });
  });

export type Ending = 'bye' | 'timeout' | 'interrupt' | 'full' | 'fault';

export interface Listening {
  /** Seconds of silence; 0 for no limit. */
  readonly timeout: number;
  readonly signal: AbortSignal;
  readonly diagnostics: Diagnostics;
}

/** Feeds `receiver` from the ports of its session. It resolves once they are bound; `ended` says why it stopped. */
export async function listen(receiver: Receiver, options: Listening): Promise<{ ended: Promise<Ending> }> {
  const { timeout, signal, diagnostics } = options;
  const { host, port, rtcpPort } = receiver.session;
  const sockets = [await bound({ host, port })];
  try {
    if (rtcpPort !== port) sockets.push(await bound({ host, port: rtcpPort }));
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    diagnostics.warn(
      'rtcp-unavailable',
      `RTCP's port ${rtcpPort} cannot be bound, so the sender's BYE will not be heard`,
    );
  }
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
      diagnostics.warn('rtp-receive-failed', `the socket failed (${reason(error)}); what came before is kept`);
      resolve('fault');
    };
    for (const socket of sockets) socket.on('message', onMessage).on('error', onError);
    endAfter(timeout * 1000, 'timeout');
    if (signal.aborted) resolve('interrupt');
    signal.addEventListener('abort', () => setImmediate(resolve, 'interrupt'));
  });
  return {
    ended: ended.finally(() => {
      clearTimeout(timer);
      for (const socket of sockets) socket.close();
    }),
  };
}

async function bound(endpoint: Endpoint): Promise<Socket> {
  const { host, port } = endpoint;
  const socket = socketFor(host);
  // A socket that is bound to its group hears no other group on that port. Windows and IPv6 do not allow it.
  const anywhere = isMulticast(host) && (process.platform === 'win32' || host.includes(':'));
  try {
    await once(socket.bind(port, anywhere ? undefined : host), 'listening');
    if (isMulticast(host)) socket.addMembership(host);
  } catch (error) {
    socket.close();
    const message = `cannot listen on ${endpointName(endpoint)} (${reason(error)}); --listen names another address`;
    throw new CuepackError('rtp-listen-failed', message, { cause: error });
  }
  try {
    socket.setRecvBufferSize(SOCKET_BUFFER_BYTES);
  } catch {
    // Some systems refuse a size above their limit, and their default serves all but bursts.
  }
  return socket;
}
