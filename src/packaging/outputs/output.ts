import type { OutputSink } from '../../bytes/sink.js';
import type { Sources } from '../../bytes/source.js';
import type { HtdViolation } from '../../checks/htd/verdict.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Flicks } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { Job } from '../job.js';
import type { Media } from '../media.js';
import type { PreparedTrack } from '../prepared-track.js';
import type { Carrier } from '../repair/carrier.js';
import type { OutputEntry } from '../report/report.js';

/** What an output knows before any input is read. */
export interface OutputSetting {
  readonly job: Job;
  readonly media?: Media;
  readonly sources: Sources;
  readonly sink: OutputSink;
  readonly diagnostics: Diagnostics;
}

/** What an existing title says of the programme. */
export interface Programme {
  readonly duration: Flicks;
  /** The title's own edges in programme time, from 0 to `duration`, if it is cut into segments. */
  readonly plan?: SegmentPlan;
  /** The timestamp of its first frame, which X-TIMESTAMP-MAP refers to. */
  readonly firstTimestamp?: Flicks;
}

export interface OutputWork {
  readonly tracks: readonly PreparedTrack[];
  /** This output's own plan if it brought one, else the job's. */
  readonly plan: SegmentPlan;
  /** Takes this output's share done, from 0 to 1. It throws if the job has been canceled, so call it often. */
  readonly progress: (fraction: number) => void;
}

export interface WrittenOutput {
  readonly entries: readonly OutputEntry[];
  /** HTD violations that only real delivery shows, by track id. */
  readonly violations?: ReadonlyMap<string, readonly HtdViolation[]>;
  /** Makes the manifest or stream appear. It is called once every output has been written. */
  publish(): Promise<void>;
  /** Withdraws what was staged. It is called instead of `publish` when the job fails. */
  discard?(): Promise<void>;
}

export interface Output {
  readonly programme?: Programme;
  /** Present where the output limits when text can be sent, which a repair has to allow for. */
  readonly carrier?: (plan: SegmentPlan) => Carrier;
  /** Writes everything but what `publish` reveals. If it throws, it has discarded what it staged. */
  write(work: OutputWork): Promise<WrittenOutput>;
}

/** Every output module exports one of these as `openOutput`. */
export type OpenOutput<Options> = (options: Options, setting: OutputSetting) => Output | Promise<Output>;
