import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const SLOW_DOWN = '<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>';

/** What a new connection meets: the server, a reset, or S3's answer under overload. */
export type LinkState = 'open' | 'resetting' | 'overloaded';

export interface Link {
  readonly port: number;
  /** Any state but `open` also cuts the connections that exist, in mid-request if need be. */
  set(state: LinkState): void;
  /** The connections that exist fall silent and are never closed, as when the server's machine is lost. */
  strand(): void;
  stop(): Promise<void>;
}

/** A loopback TCP relay to the loopback port `target`: a network that can be made to fail. */
export async function startLink(target: number): Promise<Link> {
  const sockets = new Set<Socket>();
  let state: LinkState = 'open';

  function adopt(socket: Socket): Socket {
    sockets.add(socket);
    return socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
  }

  const server = createServer({ noDelay: true }, (client) => {
    adopt(client);
    if (state === 'resetting') client.resetAndDestroy();
    else if (state === 'overloaded') {
      const head = `HTTP/1.1 503 Slow Down\r\nConnection: close\r\nContent-Length: ${SLOW_DOWN.length}`;
      client.once('data', () => client.end(`${head}\r\n\r\n${SLOW_DOWN}`));
    } else {
      const upstream = adopt(connect({ host: '127.0.0.1', port: target, noDelay: true }));
      client.on('error', () => upstream.destroy()).pipe(upstream);
      upstream.on('error', () => client.destroy()).pipe(client);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    set(next) {
      state = next;
      if (state !== 'open') for (const socket of sockets) socket.destroy();
    },
    strand() {
      for (const socket of sockets) socket.unpipe().pause();
    },
    async stop() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
