import type { HtdVerdict } from '../../checks/htd/verdict.js';
import type { ReadContext } from '../../formats/format.js';
import type { Finding } from '../../model/finding.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { Subtitles } from '../../model/track.js';

/** Plain JSON data with times in seconds. `inspect` prints it as a tree. */
export type Description = Readonly<Record<string, unknown>>;

export interface TrackToCheck {
  /** The value of `select` that picks this track. */
  readonly id: string;
  readonly subtitles: Subtitles;
  /** The track's own segments, if it has any. */
  readonly plan?: SegmentPlan;
  /** Given where the container knows real arrival times; otherwise the HTD runs on `subtitles`. */
  readonly htd?: HtdVerdict;
}

export interface ContainerCheck {
  readonly findings: readonly Finding[];
  readonly tracks: readonly TrackToCheck[];
}

/** A file that holds tracks, or points at them. Every such module exports one of these as `container`. */
export interface Container {
  /** The track that `context.select` names, or the only one. Where there is a choice, the error lists it. */
  read(context: ReadContext): Promise<Subtitles>;
  inspect(context: ReadContext): Promise<Description>;
  check(context: ReadContext): Promise<ContainerCheck>;
}
