import { setTimeout as sleep } from 'node:timers/promises';
import type { LinkState } from '../../test/support/link.js';
import { until } from '../../test/support/service.js';
import type { Fleet } from './fleet.js';
import type { Round } from './round.js';

export interface Scene {
  readonly fleet: Fleet;
  readonly round: Round;
  /** To be called once the damage is done. It lets go of the jobs that were kept back to meet it. */
  readonly struck: () => void;
}

/** Breaks something, waits until that has been felt, and mends it. */
export interface Fault {
  readonly name: string;
  strike(scene: Scene): Promise<void>;
}

/** Lasts for `seconds`, and then until `count` has risen: a fault that nothing met would prove nothing. */
async function felt(what: string, count: () => number, seconds: number, struck: () => void): Promise<void> {
  const before = count();
  struck();
  await Promise.all([sleep(seconds * 1000), until(what, () => count() > before)]);
}

/** The slots of the expendable workers that are running a job, once there is one. */
function busyWorkers({ workers, journal }: Fleet): Promise<number[]> {
  return until('a worker to be busy', () => {
    const slots = workers.flatMap((worker, slot) => (slot > 0 && journal.jobsOn(worker).length > 0 ? [slot] : []));
    return slots.length > 0 && slots;
  });
}

export const killWorkers = (most: 1 | 2): Fault => ({
  name: `kill -9 of ${most === 1 ? 'a busy worker' : 'up to two busy workers'}`,
  async strike({ fleet, struck }) {
    const slots = (await busyWorkers(fleet)).slice(-most);
    await Promise.all(fleet.workers.filter((_, slot) => slots.includes(slot)).map((each) => fleet.journal.kill(each)));
    struck();
    await Promise.all(slots.map((slot) => fleet.startWorker(slot)));
  },
});

export const evictWorker: Fault = {
  name: 'SIGTERM to a busy worker',
  async strike({ fleet, struck }) {
    const [slot = 1] = await busyWorkers(fleet);
    const ended = fleet.workers[slot]?.stop('SIGTERM');
    struck();
    if ((await ended) !== 0) throw new Error('a worker did not end cleanly on SIGTERM');
    await fleet.startWorker(slot);
  },
};

export const freezeWorker = (seconds: number): Fault => ({
  name: `a busy worker frozen for ${seconds} s`,
  async strike({ fleet, struck }) {
    const [slot = 1] = await busyWorkers(fleet);
    fleet.workers[slot]?.child.kill('SIGSTOP');
    struck();
    await sleep(seconds * 1000);
    fleet.workers[slot]?.child.kill('SIGCONT');
  },
});

export const killApi: Fault = {
  name: 'kill -9 of an API process',
  async strike({ fleet, round, struck }) {
    await fleet.apis[1]?.stop('SIGKILL');
    await felt('a submit to fail', () => round.client.repeats, 0, struck);
    await fleet.startApi(1);
  },
};

export const restartRedis = (signal: 'SIGKILL' | 'SIGTERM', seconds: number): Fault => ({
  name: `Redis ended by ${signal === 'SIGKILL' ? 'kill -9' : signal}, and away for ${seconds} s`,
  async strike({ fleet, round, struck }) {
    await fleet.redis.process.stop(signal);
    fleet.links.redis.set('resetting');
    await felt('a submit to be refused', () => round.client.repeats, seconds, struck);
    fleet.redis = await fleet.redis.startAgain();
    fleet.links.redis.set('open');
  },
});

export const strandRedis: Fault = {
  name: 'every connection to Redis silent, and never closed',
  async strike({ fleet, round, struck }) {
    fleet.links.redis.strand();
    await felt('a submit to be refused', () => round.client.repeats, 0, struck);
    for (const { url } of [...fleet.apis, ...fleet.workers]) {
      await until('a new connection to Redis', async () => (await fetch(`${url}/readyz`)).ok);
    }
  },
};

export const failStorage = (state: Exclude<LinkState, 'open'>, seconds: number): Fault => ({
  name: `S3 ${state === 'overloaded' ? 'answering 503' : 'resetting every connection'} for ${seconds} s`,
  async strike({ fleet, struck }) {
    fleet.links.s3.set(state);
    await felt('an attempt to fail', () => fleet.journal.failedAttempts(), seconds, struck);
    fleet.links.s3.set('open');
  },
});

export const failReceiver = (seconds: number): Fault => ({
  name: `the webhook receiver answering 500 for ${seconds} s`,
  async strike({ round: { receiver }, struck }) {
    receiver.failing = true;
    await felt('a webhook to be refused', () => receiver.refused, seconds, struck);
    receiver.failing = false;
  },
});
