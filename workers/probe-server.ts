import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { listenFault, type Part, urlOf } from '../src/queue/lifecycle.js';
import { PROBLEM_TYPE, problemOf } from '../src/queue/problem.js';
import type { Service } from '../src/queue/service.js';

interface Answer {
  readonly status: number;
  readonly type: string;
  readonly body: string;
}

const OK: Answer = { status: 200, type: 'application/json', body: '{"status":"ok"}' };

function refusal(status: number, code: string, detail: string): Answer {
  return { status, type: PROBLEM_TYPE, body: JSON.stringify(problemOf(status, code, detail)) };
}

async function answer(service: Service, path: string | undefined): Promise<Answer> {
  const { registry } = service.metrics;
  if (path === '/healthz') return OK;
  if (path === '/metrics') return { status: 200, type: registry.contentType, body: await registry.metrics() };
  if (path !== '/readyz') return refusal(404, 'not-found', 'a worker serves only /healthz, /readyz and /metrics');
  return (await service.isReady()) ? OK : refusal(503, 'not-ready', 'the queue does not answer, or this is stopping');
}

/** A worker's three routes, without the second of start-up and the 100 MB that Nest would cost. */
export async function startProbeServer(service: Service): Promise<Part> {
  const { settings, log } = service;
  const server = createServer((request, response) => {
    answer(service, request.url?.split('?')[0]).then(
      ({ status, type, body }) => response.writeHead(status, { 'content-type': type }).end(body),
      () => response.destroy(),
    );
  });
  server.on('connection', (socket) => socket.unref());
  await once(server.listen(settings.port, settings.host), 'listening').catch((cause: unknown) => {
    throw listenFault(settings, cause);
  });
  const url = urlOf(settings.host, (server.address() as AddressInfo).port);
  log.info({ url }, `listening on ${url}`);
  return {
    // Probes are answered while the last jobs finish; the server just no longer keeps the process alive.
    stop() {
      server.unref();
      return Promise.resolve();
    },
  };
}
