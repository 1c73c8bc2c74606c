import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';

export interface Served {
  /** With its query. */
  readonly url: string;
  readonly status: number;
  readonly bytes: number;
}

export interface StaticServer {
  readonly origin: string;
  readonly served: readonly Served[];
  /** The URL of a file below the server's folder. */
  urlOf(file: string): string;
  stop(): Promise<void>;
}

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.mpd': 'application/dash+xml',
  '.m3u8': 'application/vnd.apple.mpegurl',
  '.mp4': 'video/mp4',
  '.m4s': 'video/iso.segment',
  '.ts': 'video/mp2t',
  '.vtt': 'text/vtt; charset=utf-8',
  '.ttml': 'application/ttml+xml',
};

/** Serves a folder on a free loopback port as a CDN would, with Range and CORS. */
export async function serveFolder(folder: string): Promise<StaticServer> {
  const served: Served[] = [];
  async function answer(
    { url = '/', headers, method }: IncomingMessage,
    response: ServerResponse,
  ): Promise<ServerResponse> {
    const send = (status: number, more: Record<string, string> = {}, body: Uint8Array = new Uint8Array()) => {
      served.push({ url, status, bytes: method === 'HEAD' ? 0 : body.length });
      const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'range' };
      return response.writeHead(status, { ...cors, 'content-length': body.length, ...more }).end(body);
    };
    if (method === 'OPTIONS') return send(204);
    const file = path.join(folder, path.normalize(decodeURIComponent(url.replace(/\?.*/, ''))));
    const data = await readFile(file).catch(() => undefined);
    if (!data) return send(404);
    const common = {
      'content-type': MEDIA_TYPES[path.extname(file)] ?? 'application/octet-stream',
      'accept-ranges': 'bytes',
    };
    const [, first, last] = /^bytes=(\d+)-(\d+)?$/.exec(headers.range ?? '') ?? [];
    if (first === undefined) return send(200, common, data);
    const [start, end] = [Number(first), Math.min(Number(last ?? Infinity) + 1, data.length)];
    if (start >= end) return send(416, { 'content-range': `bytes */${data.length}` });
    return send(
      206,
      { ...common, 'content-range': `bytes ${start}-${end - 1}/${data.length}` },
      data.subarray(start, end),
    );
  }
  const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    origin,
    served,
    urlOf: (file) =>
      `${origin}/${path.relative(folder, path.resolve(folder, file)).split(path.sep).map(encodeURIComponent).join('/')}`,
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
