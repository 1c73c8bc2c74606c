import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Call {
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
  readonly at: number;
  /** The caller hung up before it was answered. */
  abandoned: boolean;
}

export interface Reply {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface Route {
  readonly url: string;
  readonly calls: readonly Call[];
}

export interface Origin {
  /** For CUEPACK_ALLOWED_HOSTS. */
  readonly host: string;
  /** A new URL that ends in `name`. `reply` is told how many calls came before. */
  route(name: string, reply: (earlier: number) => Reply | Promise<Reply>): Route;
  /** A source that answers only once it is opened, and so keeps a job running for as long as a test likes. */
  gate(name: string, body: string): Route & { open(): void };
  stop(): Promise<void>;
}

/** A loopback HTTP server that plays a source's host or a webhook's receiver. */
export async function startOrigin(): Promise<Origin> {
  const routes = new Map<string, { calls: Call[]; reply: Parameters<Origin['route']>[1] }>();
  const server = createServer((request, response) => {
    void text(request).then(
      async (body) => {
        const route = routes.get(request.url?.split('?')[0] ?? '');
        const call: Call = { headers: request.headers, body, at: Date.now(), abandoned: false };
        response.on('close', () => (call.abandoned = !response.writableEnded));
        const reply = route ? await route.reply(route.calls.push(call) - 1) : { status: 404 };
        response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
      },
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  const route: Origin['route'] = (name, reply) => {
    const [path, calls] = [`/${routes.size}/${name}`, []];
    routes.set(path, { calls, reply });
    return { url: `http://${host}${path}`, calls };
  };
  return {
    host,
    route,
    gate(name, body) {
      let open = (): void => undefined;
      const opened = new Promise<Reply>((resolve) => (open = () => resolve({ body })));
      return { ...route(name, () => opened), open };
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
