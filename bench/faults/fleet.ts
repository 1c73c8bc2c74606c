import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { type Link, startLink } from '../../test/support/link.js';
import { type Origin, startOrigin } from '../../test/support/origin.js';
import { type S3Server, startS3 } from '../../test/support/s3.js';
import { Cuepack, type Environment, killAll, type RedisServer, startRedis } from '../../test/support/service.js';
import { Journal } from './journal.js';

export const API_KEY = 'fault-run';
export const WEBHOOK_SECRET = `whsec_${Buffer.alloc(32, 'fault run').toString('base64')}`;
/** For sources and destinations; the service's own storage is another bucket. */
export const BUCKET = 'titles';
export const JOBS_PER_WORKER = 2;

/**
 * Two API processes and three workers, which reach Redis and S3 over links that can fail. The first of each kind is
 * never killed, so that its memory can be watched over the whole run.
 */
export class Fleet {
  readonly journal = new Journal();
  readonly apis: Cuepack[] = [];
  readonly workers: Cuepack[] = [];

  private constructor(
    public redis: RedisServer,
    readonly s3: S3Server,
    readonly origin: Origin,
    readonly links: { readonly redis: Link; readonly s3: Link },
    private readonly settings: Environment,
  ) {}

  static async start(scratch: string, settings: Environment): Promise<Fleet> {
    mkdirSync(path.join(scratch, 'redis'));
    const [redis, s3, origin] = await Promise.all([
      startRedis(path.join(scratch, 'redis')),
      startS3(['work', BUCKET]),
      startOrigin(),
    ]);
    const links = { redis: await startLink(redis.port), s3: await startLink(Number(new URL(s3.endpoint).port)) };
    const endpoint = `http://127.0.0.1:${links.s3.port}`;
    const fleet = new Fleet(redis, s3, origin, links, {
      ...s3.env,
      AWS_ENDPOINT_URL: endpoint,
      AWS_ENDPOINT_URL_S3: endpoint,
      REDIS_URL: `redis://127.0.0.1:${links.redis.port}`,
      CUEPACK_DATA_DIR: path.join(scratch, 'data'),
      CUEPACK_STORAGE: 's3://work/cuepack',
      CUEPACK_ALLOWED_BUCKETS: BUCKET,
      CUEPACK_ALLOWED_HOSTS: origin.host,
      CUEPACK_API_KEYS: API_KEY,
      CUEPACK_WEBHOOK_SECRET: WEBHOOK_SECRET,
      CUEPACK_CONCURRENCY: String(JOBS_PER_WORKER),
      // Often enough for every chore of the sweep to run beside the jobs.
      CUEPACK_SWEEP_SECONDS: '2',
      ...settings,
    });
    try {
      await Promise.all([0, 1].map((slot) => fleet.startApi(slot)).concat([0, 1, 2].map((n) => fleet.startWorker(n))));
    } catch (error) {
      await fleet.stop();
      throw error;
    }
    return fleet;
  }

  async startApi(slot: number): Promise<void> {
    this.apis[slot] = await this.journal.follow(new Cuepack('serve', this.settings)).ready();
  }

  async startWorker(slot: number): Promise<void> {
    this.workers[slot] = await this.journal.follow(new Cuepack('worker', this.settings)).ready();
  }

  async stop(): Promise<void> {
    await killAll();
    await Promise.all([this.s3, this.origin, this.links.redis, this.links.s3].map((part) => part.stop()));
  }
}
