// The fault run: `npm run bench:faults [-- JOBS]`, after `npm run build`. It exits 1 if a promise is broken.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { printTable, seconds } from '../speed/table.js';
import type { Breach } from './audit.js';
import {
  evictWorker,
  failReceiver,
  failStorage,
  freezeWorker,
  killApi,
  killWorkers,
  restartRedis,
  strandRedis,
} from './faults.js';
import { Fleet } from './fleet.js';
import { type Memory, settledMemory } from './memory.js';
import { faultRun, type Findings } from './run.js';

// The service has its default lease of 8 s. The longer outages outlast it, and the shorter ones do not.
const FAULTS = [
  killWorkers(1),
  killApi,
  restartRedis('SIGKILL', 2),
  failStorage('overloaded', 10),
  killWorkers(2),
  failReceiver(5),
  restartRedis('SIGTERM', 12),
  freezeWorker(15),
  failStorage('resetting', 10),
  evictWorker,
  strandRedis,
  killWorkers(1),
];

/** Memory counts as flat if the second thousand jobs add no more than this to what the first thousand left. */
const MOST_GROWTH: Memory = { residentMb: 50, heapMb: 5 };

/** What was checked, what was found, and whether that is as promised. */
type Row = readonly [string, string, boolean?];

function promises(found: Findings, jobs: number): Row[] {
  const none = (what: string, ...kinds: Breach[]): Row => {
    const count = found.breaches.filter(({ kind }) => kinds.includes(kind)).length;
    return [what, String(count), count === 0];
  };
  const takeover = Math.max(...found.takeoverSeconds);
  const { acknowledged, succeeded, surplusJobs, invalidWebhooks, slowestRefusalSeconds, strayLines } = found;
  return [
    ['Jobs acknowledged; of those, succeeded', `${acknowledged}; ${succeeded}`, acknowledged === jobs],
    none('Jobs lost', 'lost'),
    none('Jobs that ended twice, or otherwise than undisturbed', 'ended-twice', 'outcome', 'reference'),
    none(`Jobs with a file that differs, of ${found.filesCompared.toLocaleString('en')} files`, 'output'),
    ['Second jobs made by repeated submits', String(surplusJobs), surplusJobs === 0],
    none('Webhooks that never arrived', 'webhook'),
    ['Webhooks with a bad signature', String(invalidWebhooks), invalidWebhooks === 0],
    ['Lines of output that are not JSON', String(strayLines.length), strayLines.length === 0],
    ['Repeated: jobs; submits; webhooks', `${found.repeatedJobs}; ${found.repeatedSubmits}; ${found.repeatedWebhooks}`],
    [
      `Slowest of ${found.takeoverSeconds.length} takeovers after kill -9 (limit 20 s)`,
      seconds(takeover),
      takeover > 0 && takeover <= 20,
    ],
    ['Slowest 503 while Redis was away (limit 2 s)', seconds(slowestRefusalSeconds), slowestRefusalSeconds <= 2],
  ];
}

function memoryRows(name: string, readings: readonly Memory[]): Row[] {
  return (['residentMb', 'heapMb'] as const).map((kind) => {
    const [before = NaN, after = NaN] = readings.map((memory) => memory[kind]);
    const what = `${name}, ${kind === 'heapMb' ? 'live heap' : 'resident memory'}: first round; second round`;
    return [what, `${before.toFixed(0)} MB; ${after.toFixed(0)} MB`, after - before <= MOST_GROWTH[kind]];
  });
}

const jobs = Number(process.argv[2] ?? 1000);
const fewest = FAULTS.length * 12;
if (!Number.isInteger(jobs) || jobs < fewest) throw new Error(`the number of jobs must be at least ${fewest}`);

const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-faults-'));
const fleet = await Fleet.start(scratch, {});
const watched = [...fleet.apis.slice(0, 1), ...fleet.workers.slice(0, 1)].map((process, index) => ({
  name: index === 0 ? 'API' : 'Worker',
  process,
  readings: [] as Memory[],
}));
process.exitCode = 1;
try {
  const found = await faultRun(fleet, jobs, FAULTS, {
    log: (line) => console.error(`${process.uptime().toFixed(0).padStart(4)} s  ${line}`),
    async during(_, sending) {
      await Promise.all(watched.map(async (each) => each.readings.push(await settledMemory(each.process, sending))));
    },
  });
  const rows = [...promises(found, jobs), ...watched.flatMap(({ name, readings }) => memoryRows(name, readings))];
  const cells = rows.map(([what, value, kept]) => [what, kept === false ? `${value} **FAILED**` : value]);
  printTable('The fault run', ['Check', 'Result'], cells);
  for (const { title, kind, detail } of found.breaches.slice(0, 20))
    console.error(`title ${title}: ${kind}: ${detail}`);
  for (const line of found.strayLines.slice(0, 20)) console.error(line);
  if (rows.every(([, , kept]) => kept !== false)) process.exitCode = 0;
} finally {
  await fleet.stop();
  if (process.exitCode === 0) rmSync(scratch, { recursive: true });
  else {
    writeFileSync(path.join(scratch, 'fleet.log'), fleet.journal.allLines().join('\n'));
    console.error(`the fleet's logs and Redis's data are in ${scratch}`);
  }
}
