import { checkEditorial } from '../checks/editorial.js';
import type { HtdVerdict } from '../checks/htd/verdict.js';
import { encodeTx3g } from '../codecs/tx3g/encode.js';
import { shiftCue } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { add, toSeconds, type Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { buildTextStream } from '../text-stream/stream.js';
import { encodeTrack, hasPictures, warnOfLosses } from './codecs.js';
import type { Job } from './job.js';
import type { PreparedTrack } from './prepared-track.js';
import { assessTrack } from './repair/assess.js';
import type { TrackReport } from './report.js';

type StreamSettings = Pick<Job, 'tx3g' | 'textStream'>;

export interface Preparation {
  readonly job: Job;
  readonly plan: SegmentPlan;
  /** How long before time 0 the programme lets text be sent; unlimited when absent. */
  readonly preroll?: Flicks;
  /** Already about the track's input. */
  readonly diagnostics: Diagnostics;
}

/** The HTD's verdict. The stream is made only to be judged, so what tx3g cannot say is no loss, and no warning. */
export function judge(track: TextTrack, plan: SegmentPlan, settings: StreamSettings = {}): TrackReport['htd'] {
  if (hasPictures(track)) return { applies: false, pass: true, segments: [] };
  return assessTrack(track, plan, settings).verdict;
}

/** Checks a track, repairs it if the job asks, and readies it for the outputs. */
export async function prepareTrack(
  original: TextTrack,
  subtitles: Subtitles,
  { job, plan, preroll, diagnostics }: Preparation,
): Promise<{ prepared: PreparedTrack; report: TrackReport }> {
  const repair = job.htd === 'repair' && !hasPictures(original) ? await import('./repair/repair.js') : undefined;
  const repaired = repair?.repairTrack(
    original,
    plan,
    { ...job.repair, tx3g: job.tx3g, textStream: job.textStream, preroll },
    diagnostics,
  );
  const track = repaired?.track ?? original;
  const htd: HtdVerdict = repaired?.verdict ?? judge(track, plan, job);
  if (job.editorial) checkEditorial(track.cues, job.editorial, diagnostics);

  const writesStpp = job.outputs.some(
    (output) => 'codecs' in output && output.codecs.some((codec) => codec === 'stpp'),
  );
  const hrm = writesStpp ? (await import('../checks/imsc-hrm/hrm.js')).checkTrackHrm(track, plan) : undefined;

  const nativeOnly = subtitles.nativeOnly ?? [];
  const ready = (text: TextTrack): PreparedTrack => {
    const warn = (format: string): void => warnOfLosses(format, text, nativeOnly, diagnostics);
    return {
      track: text,
      diagnostics,
      warnOfLosses: warn,
      stream() {
        warn('tx3g');
        const stream = buildTextStream(encodeTx3g(text, plan, diagnostics, job.tx3g), plan, job.textStream);
        return repaired?.stream ?? stream;
      },
      async encode(codec, cut) {
        warn(codec);
        return encodeTrack(codec, text, cut, diagnostics, job);
      },
      delayed: (by) => ready({ ...text, cues: text.cues.map((cue) => shiftCue(cue, by)), shift: add(text.shift, by) }),
    };
  };

  const { id, input, format, language, role, label, cues, shift } = track;
  const { frameRate: rate, dropFrame = false } = subtitles;
  const report: TrackReport = {
    ...{ id, input, format, language, role },
    ...(label !== undefined && { label }),
    cues: cues.length,
    ...(shift !== 0 && { shift: toSeconds(shift) }),
    ...(rate && { timecode: { frameRate: `${rate.numerator}/${rate.denominator}`, dropFrame } }),
    htd,
    ...(hrm && { hrm }),
    ...(repaired && { repairs: repaired.changes }),
  };
  return { prepared: ready(track), report };
}
