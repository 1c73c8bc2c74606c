import type { Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pacing } from '../../containers/rtp/send/schedule.js';
import { turnsOf, type Datagram, type Sender, type Turn } from '../../containers/rtp/send/sender.js';
import { endpointName, isMulticast, type Endpoint } from '../../containers/rtp/session.js';
import { CuepackError } from '../../model/diagnostics.js';
import { earlier, fromSeconds, toSeconds, type Flicks } from '../../model/time.js';
import { reason, socketFor } from './sockets.js';

/** A pause after this many packets in a row lets a receiver empty its socket. */
const BURST_PACKETS = 8;
/** A timer of more than 2^31 ms fires at once. */
const LONGEST_SLEEP_MS = 60_000;

/** A session that stays on this machine opens no port to the network. */
const sourceAddress = (host: string): string | undefined =>
  host === '::1' ? host : host.startsWith('127.') ? '127.0.0.1' : undefined;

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
  /** Takes the programme time that has been reached. */
  readonly onTime: (at: Flicks) => void;
}

/** Sends each packet at its time, measured from one start so that lateness never adds up. True if all were sent. */
export async function transmit(senders: readonly Sender[], options: Transmission): Promise<boolean> {
  const { speed, signal } = options;
  const host = senders[0]?.packed.session.host ?? '';
  const socket = socketFor(host);
  let burst = 0;
  const waitUntil = async (due: number): Promise<void> => {
    for (let left; (left = due - performance.now()) > 0 && !signal.aborted; burst = 0) {
      await sleep(Math.min(left, LONGEST_SLEEP_MS), undefined, { signal }).catch(() => undefined);
    }
  };
  try {
    await once(socket.bind(0, sourceAddress(host)), 'listening');
    if (isMulticast(host)) socket.setMulticastTTL(options.ttl);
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
      options.onTime(turn.at);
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
