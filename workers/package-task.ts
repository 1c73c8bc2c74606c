import type { Sources } from '../src/bytes/source.js';
import { countWarnings, CuepackError } from '../src/model/diagnostics.js';
import { runJob } from '../src/packaging/pipeline.js';
import { CheckFailedError, type Report } from '../src/packaging/report/report.js';
import type { Summary } from '../src/queue/job-record.js';
import { openUpload } from '../src/queue/uploads.js';
import { openDestination } from '../src/storage/destination.js';
import type { AccessPolicy } from '../src/storage/policy.js';
import { redactText } from '../src/storage/redact.js';
import { createSources } from '../src/storage/sources.js';
import type { Store } from '../src/storage/store.js';
import { AttemptSink, type Destination } from './attempt-sink.js';
import type { Outcome, Question, Task } from './thread-protocol.js';

export interface TaskSetting {
  readonly store: Store;
  readonly policy: AccessPolicy;
  readonly onProgress: (fraction: number) => void;
  readonly ask: (question: Question) => Promise<void>;
}

export function summarise(report: Report): Summary {
  const judged = report.tracks.filter(({ htd }) => htd.applies !== false);
  let violations = 0;
  for (const { htd } of judged) for (const segment of htd.segments) violations += segment.violations.length;
  return {
    outputs: report.outputs.map(({ type, path }) => ({ type, path })),
    htd: judged.length > 0 ? { pass: judged.every(({ htd }) => htd.pass), violations } : undefined,
    warnings: countWarnings(report.warnings),
  };
}

function failure(error: unknown): Outcome {
  if (error instanceof CuepackError) {
    const { message, input, ...rest } = error.toJSON();
    return { error: { ...rest, message: redactText(message), input: input && redactText(input) } };
  }
  const message = `cuepack failed unexpectedly: ${redactText(String(error))}`;
  const stack = error instanceof Error ? redactText(error.stack ?? '') : undefined;
  return { error: { code: 'internal-error', message, retryable: false }, stack };
}

/** Storage that refuses the service is the operator's to mend, and must not fail the whole queue in the meantime. */
function withPassingFaults(store: Store): Store {
  function pass(error: unknown): never {
    if (!(error instanceof CuepackError && ['write-failed', 'source-unreadable'].includes(error.code))) throw error;
    throw new CuepackError(error.code, error.message, { input: error.input, retryable: true });
  }
  return { ...store, open: (key) => store.open(key).catch(pass), put: (key, data) => store.put(key, data).catch(pass) };
}

async function destinationOf(location: string, { policy, ask }: TaskSetting): Promise<Destination> {
  return {
    sink: await openDestination(location, policy),
    win: () => ask({ ask: 'win' }),
    async exclusively(key, work) {
      await ask({ ask: 'lock', key });
      try {
        await work();
      } finally {
        await ask({ ask: 'unlock', key });
      }
    },
  };
}

/** Runs one attempt at a job, into the attempt's folder and then to the destination. It never rejects. */
export async function packageTask({ job, folder }: Task, setting: TaskSetting): Promise<Outcome> {
  const { policy, onProgress } = setting;
  const store = withPassingFaults(setting.store);
  const sources: Sources = createSources(policy, { upload: (id) => openUpload(store, `upload:${id}`, sources) });
  let sink: AttemptSink | undefined;
  try {
    const destination = job.destination === undefined ? undefined : await destinationOf(job.destination, setting);
    sink = new AttemptSink(store, folder, destination);
    try {
      const report = await runJob(job, { sources, sink, onProgress });
      await sink.finish();
      await sink.deliver();
      return { summary: summarise(report) };
    } catch (error) {
      if (!(error instanceof CheckFailedError)) throw error;
      await sink.finish();
      return { ...failure(error), summary: summarise(error.report) };
    }
  } catch (error) {
    await sink?.settle();
    return failure(error);
  }
}
