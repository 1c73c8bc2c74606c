import { TS_CLOCK, wrapClock } from '../../../containers/ts/clock.js';
import { webVttDocumentOf, type TimestampMap } from '../../../formats/webvtt/document.js';
import { writeWebVttCue, writeWebVttHeader } from '../../../formats/webvtt/write.js';
import type { ListedRun, ListedSegment } from '../../../manifests/hls/write.js';
import type { Cue } from '../../../model/cue.js';
import {
  add,
  earlier,
  fromMillis,
  later,
  MILLISECOND,
  subtract,
  toMillis,
  toTicks,
  ZERO,
  type Flicks,
} from '../../../model/time.js';
import { cuesBySegment } from '../../../model/timeline.js';
import type { PreparedTrack } from '../../prepared-track.js';
import { measureBandwidth, type MeasuredSegment } from '../mp4/written-track.js';
import type { TextRun } from './text-runs.js';
import type { TrackFiles, TrackWork } from './track-work.js';

/** A cue as every segment that it touches has it. */
interface Block {
  readonly start: Flicks;
  readonly end: Flicks;
  readonly text: string;
  readonly notes: readonly string[];
}

/** WebVTT segments (RFC 8216, 3.5). Cue times are programme times, and the map ties them to the video's clock. */
export async function writeWebVttSegments({
  setting,
  prepared,
  runs,
  layout,
  folder,
  progress,
}: TrackWork): Promise<TrackFiles> {
  prepared.warnOfLosses('webvtt');
  const cut = layout === 'single-file' || layout === 'sidecar' ? runs.map(inOnePiece) : runs;
  const total = cut.reduce((sum, run) => sum + run.listed.length, 0);
  const closingNotes = webVttDocumentOf(prepared.track)?.closingNotes ?? [];
  const blocksIn = blockMaker(prepared);
  const measured: MeasuredSegment[] = [];
  const listedRuns: ListedRun[] = [];
  for (const run of cut) {
    const segments: ListedSegment[] = [];
    const headerAt = headerMaker(run, (map) => writeWebVttHeader(prepared.track, map));
    for (const { start, end, cues } of cuesBySegment(blocksIn(run), run.plan)) {
      const blocks = cues.flatMap((block) => [...(block.start >= start ? block.notes : []), block.text]);
      if (measured.length === total - 1) for (const note of closingNotes) blocks.push(note);
      // The empty line ends the header, also where no cue follows.
      const data = Buffer.from([headerAt(start), ...blocks].join('\n\n') + '\n\n');
      const reference = cut !== runs && total === 1 ? 'track.vtt' : `${measured.length + 1}.vtt`;
      segments.push({ duration: ZERO, ...run.listed[segments.length], reference });
      measured.push({ size: data.length, start: 0, duration: toMillis(subtract(end, start)) });
      await setting.sink.write(`${folder}/${reference}`, data);
      progress(measured.length / total);
    }
    listedRuns.push({ ...run, segments });
  }
  return { folder, runs: listedRuns, ...measureBandwidth(measured, 1000) };
}

const inOnePiece = (run: TextRun): TextRun => ({
  ...run,
  plan: { ...run.plan, edges: [...run.plan.edges.slice(0, 1), ...run.plan.edges.slice(-1)] },
  listed: [{ ...run.listed[0], duration: run.listed.reduce((sum, { duration }) => add(sum, duration), ZERO) }],
});

/**
 * Gives each run's cues in turn. A cue is cut at a discontinuity, where the clock changes, and nowhere else.
 * hls.js takes cues with one id for repeats, so every cue and every such piece has an id of its own.
 */
function blockMaker({ track, diagnostics }: PreparedTrack): (run: TextRun) => Block[] {
  const given = new Set(track.cues.map(({ id }) => id));
  const taken = new Set<string>();
  const counts = new Map<string, number>();
  const claim = (wanted: string, isOwn: boolean): string => {
    let id = wanted;
    while (taken.has(id) || (given.has(id) && !(isOwn && id === wanted))) {
      counts.set(wanted, (counts.get(wanted) ?? 1) + 1);
      id = `${wanted}-${counts.get(wanted) ?? 2}`;
    }
    taken.add(id);
    return id;
  };
  let open: { cue: Cue; stem: string }[] = [];
  let next = 0;
  return ({ plan: { edges }, filler }) => {
    if (filler) return [];
    const [start = ZERO, end = ZERO] = [edges[0], edges.at(-1)];
    open = open.filter(({ cue }) => cue.end > start);
    for (let cue = track.cues[next]; cue && cue.start < end; cue = track.cues[++next]) {
      open.push({ cue, stem: cue.id === undefined || cue.id === '' ? String(next + 1) : cue.id });
    }
    return open.flatMap(({ cue, stem }) => {
      const piece = { ...cue, start: later(cue.start, start), end: earlier(cue.end, end) };
      const isFirst = piece.start === cue.start;
      // What a run's edge leaves of a cue may be less than WebVTT can say.
      if (toMillis(piece.start) === toMillis(piece.end) && (!isFirst || piece.end < cue.end)) return [];
      const id = claim(stem, stem === cue.id);
      if (isFirst && stem === cue.id && id !== stem) {
        diagnostics.once(
          'hls-cue-id-changed',
          'cues that repeat an identifier get a new one, since players would drop them',
          { line: cue.sourceLine },
        );
      }
      const notes = isFirst ? (cue.webvtt?.notes ?? []) : [];
      return { start: piece.start, end: piece.end, notes, text: writeWebVttCue({ ...piece, id }, diagnostics) };
    });
  };
}

/**
 * Gives the header of each segment of a run in turn. Its map stays the same until the 33-bit clock wraps, and is then tied
 * anew, since Shaka Player takes MPEGTS to lie in the same turn of the clock as its segment.
 */
function headerMaker({ plan, timestamp }: TextRun, write: (map: TimestampMap) => string): (start: Flicks) => string {
  const origin = timestamp - toTicks(plan.edges[0] ?? ZERO, TS_CLOCK);
  const clockAt = (time: Flicks): number => origin + toTicks(time, TS_CLOCK);
  let tied: { turn: number; header: string } | undefined;
  return (start) => {
    const turn = clockAt(start) - wrapClock(clockAt(start));
    if (tied?.turn !== turn) {
      let local = fromMillis(Math.ceil(start / MILLISECOND));
      // hls.js mistakes MPEGTS:0 in a later period for the start of whichever segment it loaded first.
      if (start > 0 && wrapClock(clockAt(local)) === 0) local = add(local, MILLISECOND);
      tied = { turn, header: write({ local, mpegts: wrapClock(clockAt(local)) }) };
    }
    return tied.header;
  };
}
