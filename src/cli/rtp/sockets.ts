import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { endpointName, isMulticast, type Endpoint, type Session } from '../../containers/rtp/session.js';
import { CuepackError } from '../../model/diagnostics.js';

const SOCKET_BUFFER_BYTES = 4 * 1024 * 1024;
/** The system picks one free port, and the one after it may be taken. */
const TRIES_FOR_A_PAIR = 50;

export const reason = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? String(error);

export const socketFor = (host: string): Socket =>
  createSocket({ type: host.includes(':') ? 'udp6' : 'udp4', reuseAddr: isMulticast(host) });

export interface BoundSession {
  /** With the ports that were bound. */
  readonly session: Session;
  readonly sockets: readonly Socket[];
  readonly hearsRtcp: boolean;
}

/** Binds the ports of RTP and RTCP. Port 0 stands for any free pair. */
export async function bindSession(session: Session): Promise<BoundSession> {
  for (let tries = 1; ; tries++) {
    const rtp = await bound(session);
    const { port } = rtp.address();
    const rtcpPort = session.port === 0 ? Math.min(port + 1, 0xffff) : session.rtcpPort;
    const rtcp = rtcpPort === port ? rtp : await bound({ ...session, port: rtcpPort }).catch(() => undefined);
    if (rtcp || session.port !== 0 || tries === TRIES_FOR_A_PAIR) {
      return {
        session: { ...session, port, rtcpPort },
        sockets: [...new Set([rtp, rtcp ?? rtp])],
        hearsRtcp: rtcp !== undefined,
      };
    }
    rtp.close();
  }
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
