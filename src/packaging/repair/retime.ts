import { shiftCue, type Cue } from '../../model/cue.js';
import { later, snap, subtract, toTicks, ZERO, type Flicks, type Interval } from '../../model/time.js';
import { screensBySegment, type SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { HEADER_BYTES, ttuSize, TtuType } from '../../text-stream/ttu.js';
import { measureStream, type StreamSettings } from './assess.js';
import { changed, touching, type Draft } from './draft.js';
import { schedule, type Conditions, type Showing } from './schedule.js';

export interface Retimed {
  /** Absent where the cues fall so far behind that the attempt was given up. */
  readonly drafts?: readonly Draft[];
  /** The furthest that any screen moved later, and where the last one ends. */
  readonly delay: number;
  readonly end: Flicks;
  readonly tooLarge: readonly Interval[];
}

/** The screens in `spans` are wanted `by` sooner, which uses the silence before them. */
export interface Lead {
  readonly spans: readonly Interval[];
  readonly by: number;
}

/** The screens of `track` that show something, with what each costs. */
function showingsOf(track: TextTrack, plan: SegmentPlan, settings: StreamSettings, lead: Lead) {
  const end = track.cues.reduce((last, cue) => later(last, cue.end), plan.edges.at(-1) ?? ZERO);
  const uncut = { edges: [plan.edges[0] ?? ZERO, end], timescale: plan.timescale };
  const { accessUnits, config } = measureStream(track, uncut, settings);
  const descriptionBytes = (accessUnits[0]?.descriptions ?? []).reduce(
    (sum, { data }) => sum + HEADER_BYTES[TtuType.Description] + data.length,
    0,
  );
  const leads = touching(lead.spans);
  const [screens = []] = screensBySegment(track.cues, uncut);
  const showings: (Showing & { cues: readonly Cue[] })[] = [];
  let position = 0;
  for (const screen of screens) {
    if (screen.cues.length === 0) continue;
    const time = snap(screen.start, config.durationClock);
    while ((accessUnits[position + 1]?.time ?? Infinity) <= time) position++;
    const { sampleBytes: held = 0, fragments } = accessUnits[position] ?? {};
    const size = fragments?.reduce((sum, unit) => sum + ttuSize(unit), 0) ?? HEADER_BYTES[TtuType.WholeSample] + held;
    const before = new Set(showings.at(-1)?.cues);
    const continues = screen.cues.some((cue) => before.has(cue));
    showings.push({ ...screen, cost: { held, overhead: size - held }, continues, lead: leads(screen) ? lead.by : 0 });
  }
  return { showings, descriptionBytes };
}

/** Moves cues to when the decoder can have them. They keep their order, and show together as they did. */
export function retime(
  track: TextTrack,
  drafts: readonly Draft[],
  plan: SegmentPlan,
  settings: StreamSettings & Pick<Conditions, 'maxShift' | 'openings' | 'delay' | 'mayGrow'>,
  lead: Lead = { spans: [], by: 0 },
): Retimed {
  const { showings, descriptionBytes } = showingsOf(track, plan, settings, lead);
  const { times, tooLarge } = schedule(showings, { ...settings, edges: plan.edges, descriptionBytes });
  const moved = new Map<Cue, Interval>();
  let delay = 0;
  times.forEach(({ start, end }, position) => {
    const showing = showings[position];
    if (!showing) return;
    delay = Math.max(delay, start - showing.start, end - showing.end);
    for (const cue of showing.cues) moved.set(cue, { start: moved.get(cue)?.start ?? start, end });
  });
  const outcome = { delay, end: times.at(-1)?.end ?? ZERO, tooLarge };
  if (times.length < showings.length) return outcome;

  const sameTick = (a: Flicks, b: Flicks): boolean => toTicks(a, plan.timescale) === toTicks(b, plan.timescale);
  const result = drafts.map((draft) => {
    const { cue } = draft;
    const { start, end } = moved.get(cue) ?? cue;
    if (!sameTick(start, cue.start))
      return changed(draft, 'shift', { ...shiftCue(cue, subtract(start, cue.start)), end });
    return sameTick(end, cue.end) ? draft : changed(draft, 'lengthen', { ...cue, end });
  });
  return { ...outcome, drafts: result.sort((a, b) => a.cue.start - b.cue.start) };
}
