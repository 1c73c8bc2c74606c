import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

const HOST = '127.0.0.1';

async function bound(port: number): Promise<Socket> {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
  onTestFinished(() => void socket.close());
  await once(socket.bind(port, HOST), 'listening');
  return socket;
}

export interface Relay {
  /** For `--to`. */
  readonly address: string;
  /** What has come to its two ports. */
  readonly rtp: Buffer[];
  readonly rtcp: Buffer[];
  /** Sends datagrams to a port on loopback. */
  forward(datagrams: readonly Uint8Array[], port: number): Promise<void>;
}

/** A pair of loopback ports that keep what comes, so that a test decides what goes on, and when. */
export async function openRelay(): Promise<Relay> {
  const first = await bound(0);
  const { port } = first.address();
  const second = await bound(port + 1).catch(() => undefined);
  if (!second) return openRelay();
  const [rtp, rtcp]: [Buffer[], Buffer[]] = [[], []];
  first.on('message', (datagram) => rtp.push(datagram));
  second.on('message', (datagram) => rtcp.push(datagram));
  return {
    address: `${HOST}:${port}`,
    rtp,
    rtcp,
    async forward(datagrams, to) {
      for (const each of datagrams) await new Promise((resolve) => first.send(each, to, HOST, resolve));
    },
  };
}
