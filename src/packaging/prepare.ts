import { checkEditorial } from '../checks/editorial.js';
import type { SvgVerdict } from '../checks/svg/verdict.js';
import { encodeTx3g } from '../codecs/tx3g/encode.js';
import { isGraphics, type GraphicsDocument } from '../formats/graphics/document.js';
import { isTx3gDocument } from '../formats/tx3g/document.js';
import { shiftCue } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { add, toSeconds } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { buildTextStream } from '../text-stream/stream.js';
import { encodeTrack, hasPictures, hasScenes, warnOfLosses } from './codecs.js';
import { withCueTexts } from './report/cue-excerpt.js';
import type { Job } from './job.js';
import type { CodecName, PreparedTrack } from './prepared-track.js';
import { assessTrack } from './repair/assess.js';
import type { Carrier } from './repair/carrier.js';
import type { TrackReport } from './report/report.js';

type StreamSettings = Pick<Job, 'tx3g' | 'textStream'>;

export interface Preparation {
  readonly job: Job;
  readonly plan: SegmentPlan;
  /** The programme that a repaired track has to travel in, if any. */
  readonly carrier?: Carrier;
  /** Whether only the cues say how long the programme is. */
  readonly mayGrow?: boolean;
  /** Whether a verdict that stops nothing is left to `report`. That holds more in memory at once. */
  readonly judgeLater?: boolean;
  /** Already about the track's input. */
  readonly diagnostics: Diagnostics;
}

/** The HTD's verdict. The stream is made only to be judged, so what tx3g cannot say is no loss, and no warning. */
export function judge(track: TextTrack, plan: SegmentPlan, settings: StreamSettings = {}): TrackReport['htd'] {
  if (hasPictures(track)) return { applies: false, pass: true, segments: [] };
  return assessTrack(track, plan, settings).verdict;
}

export const judgeScenes = async (track: TextTrack, plan: SegmentPlan): Promise<SvgVerdict> =>
  (await import('../checks/svg/check-scenes.js')).checkScenes(track, plan);

/** A repair writes text afresh, which need not cost timed graphics its region and its content id. */
const withRegionOf = ({ native }: TextTrack, repaired: TextTrack): TextTrack =>
  isGraphics(native) && !repaired.native ? { ...repaired, native: withoutText(native) } : repaired;

const withoutText = ({ text, ...settings }: GraphicsDocument): GraphicsDocument => settings;

/** Stream options and stored samples can be refused in the judging, which has to happen before anything is written. */
const verdictCanWait = ({ native }: TextTrack, { htd, textStream }: Job): boolean =>
  htd === 'warn' && textStream === undefined && !isTx3gDocument(native);

/** Checks a track, repairs it if the job asks, and readies it for the outputs. `report` runs any check that waited. */
export async function prepareTrack(
  original: TextTrack,
  subtitles: Subtitles,
  { job, plan, carrier, mayGrow, judgeLater, diagnostics }: Preparation,
): Promise<{ prepared: PreparedTrack; report: () => TrackReport }> {
  const repair = job.htd === 'repair' && !hasPictures(original) ? await import('./repair/repair.js') : undefined;
  const repaired = repair?.repairTrack(
    original,
    plan,
    { ...job.repair, tx3g: job.tx3g, textStream: job.textStream, carrier, mayGrow },
    diagnostics,
  );
  const track = repaired ? withRegionOf(original, repaired.track) : original;
  let htd = repaired?.verdict ?? (judgeLater && verdictCanWait(track, job) ? undefined : judge(track, plan, job));
  if (job.editorial) checkEditorial(track.cues, job.editorial, diagnostics);

  const writes = (wanted: CodecName): boolean =>
    job.outputs.some((output) => 'codecs' in output && output.codecs.some((codec) => codec === wanted));
  const svg = hasScenes(track) || writes('dims') ? await judgeScenes(track, plan) : undefined;
  const hrm = writes('stpp') ? (await import('../checks/imsc-hrm/hrm.js')).checkTrackHrm(track, plan) : undefined;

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
  const report = (): TrackReport => ({
    ...{ id, input, format, language, role },
    ...(label !== undefined && { label }),
    cues: cues.length,
    ...(shift !== 0 && { shift: toSeconds(shift) }),
    ...(rate && { timecode: { frameRate: `${rate.numerator}/${rate.denominator}`, dropFrame } }),
    htd: (htd ??= judge(track, plan, job)),
    ...(hrm && { hrm: withCueTexts(hrm, track.cues) }),
    ...(svg && { svg }),
    ...(repaired && { repairs: repaired.changes }),
  });
  return { prepared: ready(track), report };
}
