import { ROUNDING, sampleDocuments } from '../../codecs/stpp/documents.js';
import { isTtml, type TtmlDocument } from '../../formats/ttml/document.js';
import { changesWithin, significantTimes } from '../../formats/ttml/isd.js';
import { placeCues } from '../../formats/ttml/layout.js';
import { Diagnostics } from '../../model/diagnostics.js';
import type { StoredTrack } from '../../model/sample.js';
import { countLeading } from '../../model/search.js';
import {
  add,
  flicks,
  FLICKS_PER_SECOND,
  fromSeconds,
  toSeconds,
  ZERO,
  type Flicks,
  type Interval,
} from '../../model/time.js';
import { screensBySegment, segmentsOf, type SegmentPlan } from '../../model/timeline.js';
import type { NativeDocument, TextTrack } from '../../model/track.js';
import { RenderModel, type Painting } from './model.js';
import { cuePainting, documentPainting } from './paintings.js';
import type { HrmSegment, HrmVerdict, HrmViolation } from './verdict.js';

/** A segment's screens in order, the first at its start. An empty screen has no painting. */
interface SegmentScreens extends Interval {
  readonly screens: readonly { readonly time: number; readonly painting: Painting | undefined }[];
}

/** A whole TTML document, as one segment. Undefined for any other format, and for images, which the model does not cover. */
export function checkDocumentHrm(native: NativeDocument | undefined): HrmVerdict | undefined {
  if (!isTtml(native) || native.blocks.some(({ image }) => image !== undefined)) return undefined;
  const times = significantTimes(native);
  const screens = times.map((time) => ({ time, painting: documentPainting(native, time) }));
  return judge([{ start: ZERO, end: flicks(times.at(-1) ?? 0), screens }]);
}

/** The documents that `encodeStpp` writes for a track. Undefined for images, which the model does not cover. */
export function checkTrackHrm(track: TextTrack, plan: SegmentPlan): HrmVerdict | undefined {
  if (hasImages(track)) return undefined;
  return judge(isTtml(track.native) ? nativeScreens(track.native, track.shift, plan) : generatedScreens(track, plan));
}

/** The documents in a track's own samples, with each violation in the segment of `plan` in which its screen is due. */
export function checkStoredHrm(stored: StoredTrack, track: TextTrack, plan: SegmentPlan): HrmVerdict | undefined {
  if (hasImages(track)) return undefined;
  const found = judge(storedScreens(stored, track.shift)).segments.flatMap(({ violations }) => violations);
  const bySegment = plan.edges.slice(1).map((): HrmViolation[] => []);
  for (const violation of found) {
    const due = fromSeconds(violation.time) + ROUNDING;
    const begun = countLeading(bySegment.length, (index) => (plan.edges[index] ?? 0) <= due);
    bySegment[Math.max(begun - 1, 0)]?.push(violation);
  }
  return verdictOf([...segmentsOf(plan)].map((segment, index) => segmentOf(index, segment, bySegment[index] ?? [])));
}

const hasImages = ({ cues }: TextTrack): boolean => cues.some((cue) => cue.images?.length);

function* storedScreens(stored: StoredTrack, trackShift: Flicks): Generator<SegmentScreens> {
  // The samples have been read once already, with their warnings.
  for (const { sample, parsed, shift } of sampleDocuments(stored, new Diagnostics())) {
    const span = { start: add(sample.start, trackShift), end: add(sample.end, trackShift) };
    yield screensOf(parsed.document, shift + trackShift, span, ROUNDING);
  }
}

function* nativeScreens(document: TtmlDocument, shift: number, plan: SegmentPlan): Generator<SegmentScreens> {
  for (const segment of segmentsOf(plan)) yield screensOf(document, shift, segment);
}

/** Changes within `margin` of an edge count as on it. */
function screensOf(document: TtmlDocument, shift: number, { start, end }: Interval, margin = 0): SegmentScreens {
  const times = changesWithin(document, { begin: start - shift + margin, end: end - shift - margin });
  const screens = times.map((time, index) => ({
    time: index === 0 ? start : time + shift,
    painting: documentPainting(document, time),
  }));
  return { start, end, screens };
}

function* generatedScreens(track: TextTrack, plan: SegmentPlan): Generator<SegmentScreens> {
  // Documents keep times more finely than the container does.
  for (const screens of screensBySegment(placeCues(track.cues), { ...plan, timescale: FLICKS_PER_SECOND })) {
    const [start = ZERO, end = ZERO] = [screens[0]?.start, screens.at(-1)?.end];
    yield { start, end, screens: screens.map(({ start: time, cues }) => ({ time, painting: cuePainting(cues) })) };
  }
}

/**
 * The clock and the glyph cache carry from segment to segment. A screen that only goes on across an edge is not painted
 * again: otherwise any subtitle that came just before or after an edge would fail, whatever its author did.
 */
function judge(input: Iterable<SegmentScreens>): HrmVerdict {
  const model = new RenderModel();
  const segments: HrmSegment[] = [];
  let showing: Painting | undefined;
  for (const segment of input) {
    const violations: HrmViolation[] = [];
    for (const [index, { time, painting }] of segment.screens.entries()) {
      if (painting && !(index === 0 && showing && isSamePainting(painting, showing)))
        model.paint(time, painting, violations);
      showing = painting;
    }
    segments.push(segmentOf(segments.length, segment, violations));
  }
  return verdictOf(segments);
}

const segmentOf = (index: number, { start, end }: Interval, violations: readonly HrmViolation[]): HrmSegment => ({
  number: index + 1,
  start: toSeconds(start),
  end: toSeconds(end),
  pass: violations.length === 0,
  violations,
});

const verdictOf = (segments: readonly HrmSegment[]): HrmVerdict => ({
  pass: segments.every(({ pass }) => pass),
  segments,
});

const isSamePainting = (a: Painting, b: Painting): boolean =>
  a.backgroundArea === b.backgroundArea &&
  a.texts.length === b.texts.length &&
  a.texts.every(
    ({ text, glyphStyle }, index) => text === b.texts[index]?.text && glyphStyle === b.texts[index].glyphStyle,
  );
