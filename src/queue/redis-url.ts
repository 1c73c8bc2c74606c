export interface RedisNode {
  readonly host: string;
  readonly port: number;
}

export interface RedisAddress {
  readonly mode: 'single' | 'sentinel' | 'cluster';
  readonly tls: boolean;
  readonly nodes: readonly RedisNode[];
  readonly username?: string;
  readonly password?: string;
  /** The name under which the sentinels know the master. */
  readonly master?: string;
  readonly db: number;
}

// The WHATWG parser refuses a list of hosts, so the URL is taken apart here.
const REDIS_URL = /^(rediss?)(?:\+(sentinel|cluster))?:\/\/(?:([^:/]*)(?::([^/]*))?@)?([^/@?#]+)(?:\/([^?#]*))?$/;

/** `redis[s][+sentinel|+cluster]://[user][:password@]host[:port][,host…][/master][/db]`, or undefined if it is not. */
export function parseRedisUrl(url: string): RedisAddress | undefined {
  const [, scheme, kind, username, password, hosts, rest = ''] = REDIS_URL.exec(url) ?? [];
  if (hosts === undefined) return undefined;
  const mode = kind === 'sentinel' || kind === 'cluster' ? kind : 'single';
  const path = rest.split('/').filter((part) => part !== '');
  const master = mode === 'sentinel' ? path.shift() : undefined;
  const db = path.length === 0 ? 0 : Number(path.join('/'));
  if (!Number.isInteger(db) || db < 0 || (mode === 'cluster' && db !== 0)) return undefined;
  if (mode === 'sentinel' && master === undefined) return undefined;
  if (mode === 'single' && hosts.includes(',')) return undefined;
  try {
    return {
      mode,
      tls: scheme === 'rediss',
      nodes: hosts.split(',').map((host) => nodeOf(host, mode === 'sentinel' ? 26_379 : 6379)),
      username: username ? decodeURIComponent(username) : undefined,
      password: password ? decodeURIComponent(password) : undefined,
      master,
      db,
    };
  } catch {
    return undefined;
  }
}

function nodeOf(text: string, usualPort: number): RedisNode {
  const { hostname, port } = new URL(`redis://${text}`);
  return { host: hostname.replace(/^\[|\]$/g, ''), port: port === '' ? usualPort : Number(port) };
}
