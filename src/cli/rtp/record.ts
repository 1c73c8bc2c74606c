import { setMaxListeners } from 'node:events';
import { MOST_HELD_BYTES, Receiver, type Reception } from '../../containers/rtp/receive/receiver.js';
import { endpointName, type Session } from '../../containers/rtp/session.js';
import type { Warning } from '../../model/diagnostics.js';
import { count } from '../../model/wording.js';
import { printable, say } from '../display/terminal.js';
import { listen, type Ending, type Listening } from './listen.js';
import { bindSession, type BoundSession } from './sockets.js';

const ENDINGS: Record<Ending, string> = {
  bye: 'the sender said BYE',
  timeout: 'timed out',
  interrupt: 'interrupted',
  full: 'the buffer is full',
  fault: 'the socket failed',
};

export interface Recording extends Reception {
  readonly ended: Ending;
  readonly warnings: readonly Warning[];
}

/** Listens to all the sessions at once, until each has ended. */
export async function record(sessions: readonly Session[], options: Omit<Listening, 'onFault'>): Promise<Recording[]> {
  const room = { free: MOST_HELD_BYTES };
  const failed = new AbortController();
  const signal = AbortSignal.any([options.signal, failed.signal]);
  setMaxListeners(0, signal);
  const recordOne = async ({ session, sockets, hearsRtcp }: BoundSession): Promise<Recording> => {
    const warnings: Warning[] = [];
    if (!hearsRtcp) {
      const message = `RTCP's port ${session.rtcpPort} cannot be bound, so the sender's BYE will not be heard`;
      warnings.push({ code: 'rtcp-unavailable', message });
    }
    const onFault = (cause: string): void => {
      warnings.push({ code: 'rtp-receive-failed', message: `the socket failed (${cause}); what came before is kept` });
    };
    const receiver = new Receiver(session, room);
    say(printable(`Listening on ${endpointName(session)}`));
    const ended = await listen(receiver, sockets, { ...options, signal, onFault });
    const reception = receiver.reception();
    const { received, lost, malformed } = reception.packets;
    say(`Received ${count(received, 'packet')}, ${lost} lost, ${malformed} malformed; ${ENDINGS[ended]}`);
    return { ...reception, ended, warnings };
  };

  const recordings: Promise<Recording>[] = [];
  try {
    for (const session of sessions) recordings.push(recordOne(await bindSession(session)));
  } catch (error) {
    failed.abort();
    await Promise.all(recordings);
    throw error;
  }
  return Promise.all(recordings);
}
