import { setTimeout as sleep } from 'node:timers/promises';
import { metric } from '../../test/support/metrics.js';
import type { Cuepack } from '../../test/support/service.js';
import { API_KEY } from './fleet.js';

export interface Memory {
  readonly residentMb: number;
  /** The main thread's heap, garbage included. Its lowest reading over a stretch is what is live. */
  readonly heapMb: number;
}

async function read({ url }: Cuepack): Promise<Memory> {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${API_KEY}` } });
  const megabytes = async (series: string): Promise<number> =>
    ((await metric(Promise.resolve(response.clone()), series)) ?? NaN) / 1e6;
  return {
    residentMb: await megabytes('process_resident_memory_bytes'),
    heapMb: await megabytes('nodejs_heap_size_used_bytes'),
  };
}

/** Reads a process's memory until `work` ends. Gives the median resident size and the lowest heap of the second half. */
export async function settledMemory(process: Cuepack, work: Promise<unknown>): Promise<Memory> {
  const ended = work.then(() => true);
  const readings: Memory[] = [];
  do readings.push(await read(process));
  while (!(await Promise.race([ended, sleep(500, false)])));
  const late = readings.slice(readings.length >> 1);
  const resident = late.map(({ residentMb }) => residentMb).sort((a, b) => a - b);
  return { residentMb: resident[resident.length >> 1] ?? NaN, heapMb: Math.min(...late.map(({ heapMb }) => heapMb)) };
}
