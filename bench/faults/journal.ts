import * as z from 'zod';
import type { Cuepack } from '../../test/support/service.js';

const lineSchema = z.object({ time: z.iso.datetime(), msg: z.string(), jobId: z.string().optional() });

const ATTEMPT_ENDED = /^(?:job (?:succeeded|failed)|attempt (?:stopped|failed))/;

function parseLine(text: string): z.output<typeof lineSchema> | undefined {
  try {
    return lineSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** What the fleet's logs tell: who runs which job, and how soon a killed worker's jobs started again. */
export class Journal {
  private readonly followed = new Map<Cuepack, { read: number; running: Set<string> }>();
  private readonly starts = new Map<string, number[]>();
  private readonly orphans: { id: string; since: number }[] = [];
  private readonly strays: string[] = [];
  private retries = 0;

  follow(process: Cuepack): Cuepack {
    this.followed.set(process, { read: 0, running: new Set() });
    return process;
  }

  jobsOn(worker: Cuepack): string[] {
    this.catchUp();
    return [...(this.followed.get(worker)?.running ?? [])];
  }

  failedAttempts(): number {
    this.catchUp();
    return this.retries;
  }

  /** Output that is not a JSON log line, such as a crash or a library's warning. */
  strayLines(): readonly string[] {
    this.catchUp();
    return this.strays;
  }

  allLines(): string[] {
    return [...this.followed.keys()].flatMap(({ lines }) => lines);
  }

  async kill(worker: Cuepack): Promise<void> {
    const ended = worker.stop('SIGKILL');
    const since = Date.now();
    await ended;
    this.orphans.push(...this.jobsOn(worker).map((id) => ({ id, since })));
  }

  /** A job whose end was recorded but not yet logged when its worker died never starts again, and is left out. */
  takeoverSeconds(): number[] {
    this.catchUp();
    return this.orphans.flatMap(({ id, since }) => {
      const later = (this.starts.get(id) ?? []).filter((time) => time > since);
      return later.length > 0 ? [(Math.min(...later) - since) / 1000] : [];
    });
  }

  private catchUp(): void {
    for (const [{ lines }, state] of this.followed) {
      for (const text of lines.slice(state.read)) {
        const line = parseLine(text);
        if (!line) this.strays.push(text);
        if (line?.jobId === undefined) continue;
        if (line.msg.startsWith('attempt failed')) this.retries++;
        if (ATTEMPT_ENDED.test(line.msg)) state.running.delete(line.jobId);
        if (line.msg !== 'job started') continue;
        state.running.add(line.jobId);
        this.starts.set(line.jobId, [...(this.starts.get(line.jobId) ?? []), Date.parse(line.time)]);
      }
      state.read = lines.length;
    }
  }
}
