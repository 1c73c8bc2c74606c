import { readFile } from 'node:fs/promises';
import { createRedisBackend } from 'bullmq';
import { Cluster, Redis } from 'ioredis';
import { CuepackError } from '../model/diagnostics.js';
import type { Backend } from './backend.js';
import { type Log, recurringFault } from './log.js';
import { redisLedger } from './redis-ledger.js';
import type { Settings } from './settings.js';

type RedisSettings = NonNullable<Settings['redis']>;

/**
 * A connection that owes an answer for this long is replaced. When Redis's machine is lost nothing closes it, and TCP
 * would try for a quarter of an hour. BullMQ's longest blocking read is 10 s.
 */
export const SILENCE_MILLISECONDS = 15_000;

const reconnectDelay = (tries: number): number => Math.min(tries * 100, 1000);

async function connect({ address, caFile, sentinelPassword }: RedisSettings): Promise<Redis | Cluster> {
  const { mode, nodes, username, password, db } = address;
  const tls = address.tls ? { ca: await readAuthority(caFile) } : undefined;
  // Commands wait for the connection to come back, so a worker loses no finished work to a restart of Redis.
  const common = {
    username,
    password,
    tls,
    maxRetriesPerRequest: null,
    keepAlive: 10_000,
    socketTimeout: SILENCE_MILLISECONDS,
  };
  if (mode === 'cluster') {
    return new Cluster([...nodes], {
      redisOptions: common,
      clusterRetryStrategy: reconnectDelay,
      // Certificates name hosts, so names must not be turned into addresses first.
      dnsLookup: (host, done) => done(null, host),
    });
  }
  const place =
    mode === 'sentinel'
      ? {
          sentinels: [...nodes],
          name: address.master,
          sentinelPassword,
          sentinelTLS: tls,
          enableTLSForSentinelMode: address.tls,
          sentinelRetryStrategy: reconnectDelay,
          failoverDetector: true,
        }
      : nodes[0];
  return new Redis({
    ...common,
    ...place,
    db,
    retryStrategy: reconnectDelay,
    // After a failover the old master refuses writes: find the new one, and send the command again.
    reconnectOnError: (error) => (error.message.includes('READONLY') ? 2 : false),
  });
}

async function readAuthority(file: string | undefined): Promise<Buffer | undefined> {
  try {
    return file === undefined ? undefined : await readFile(file);
  } catch (cause) {
    throw new CuepackError('settings-invalid', `CUEPACK_REDIS_CA_FILE: cannot read ${file ?? ''}`, { cause });
  }
}

/** Reads INFO, because managed services forbid CONFIG. */
async function reportRisks(client: Redis | Cluster, log: Log): Promise<void> {
  const info = await client.info();
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
  if (policy !== undefined && policy !== 'noeviction') {
    const message = `Redis has maxmemory-policy ${policy} and may evict jobs; set it to noeviction`;
    log.error({ code: 'redis-eviction-policy' }, message);
  }
  if (/^aof_enabled:0/m.test(info)) {
    log.warn({ code: 'redis-not-durable' }, 'Redis has appendonly off, so it loses recent jobs if it crashes');
  }
}

/** Does not wait for Redis: a process that starts before it is merely not ready. */
export async function openRedisBackend(settings: RedisSettings, log: Log): Promise<Backend> {
  const client = await connect(settings);
  const report = recurringFault(log, 'Redis cannot be reached');
  client.on('error', (error: Error & { command?: { name: string } }) => {
    report(error);
    // The client would carry on in database 0, which may be another installation's.
    if (error.command?.name === 'select') client.disconnect(true);
  });
  client.on('ready', () => {
    log.info({ mode: settings.address.mode }, 'connected to Redis');
    reportRisks(client, log).catch(report);
  });
  // The braces are a hash tag: BullMQ's scripts and the ledger's need all their keys in one cluster slot.
  const prefix = `{${settings.prefix}}`;
  return {
    kind: 'redis',
    ledger: redisLedger(client, prefix),
    options: { connection: client, prefix },
    // BullMQ's own check prints plain text into the JSON log.
    factory: (name, options, role) =>
      createRedisBackend(name, { ...options, connection: client, skipVersionCheck: true }, role),
    isConnected: () => client.status === 'ready',
    close() {
      client.disconnect();
      return Promise.resolve();
    },
  };
}
