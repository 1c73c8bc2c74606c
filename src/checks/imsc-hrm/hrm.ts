import { isTtml, type TtmlDocument } from '../../formats/ttml/document.js';
import { changesWithin, significantTimes } from '../../formats/ttml/isd.js';
import { placeCues } from '../../formats/ttml/layout.js';
import { flicks, FLICKS_PER_SECOND, toSeconds, ZERO, type Interval } from '../../model/time.js';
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
  if (track.cues.some((cue) => cue.images?.length)) return undefined;
  return judge(isTtml(track.native) ? nativeScreens(track.native, track.shift, plan) : generatedScreens(track, plan));
}

function* nativeScreens(document: TtmlDocument, shift: number, plan: SegmentPlan): Generator<SegmentScreens> {
  for (const segment of segmentsOf(plan)) yield screensOf(document, shift, segment);
}

export function screensOf(document: TtmlDocument, shift: number, { start, end }: Interval): SegmentScreens {
  const times = changesWithin(document, { begin: start - shift, end: end - shift });
  return {
    start,
    end,
    screens: times.map((time) => ({ time: time + shift, painting: documentPainting(document, time) })),
  };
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
export function judge(input: Iterable<SegmentScreens>): HrmVerdict {
  const model = new RenderModel();
  const segments: HrmSegment[] = [];
  let showing: Painting | undefined;
  for (const { start, end, screens } of input) {
    const violations: HrmViolation[] = [];
    for (const [index, { time, painting }] of screens.entries()) {
      if (painting && !(index === 0 && showing && isSamePainting(painting, showing)))
        model.paint(time, painting, violations);
      showing = painting;
    }
    const number = segments.length + 1;
    segments.push({ number, start: toSeconds(start), end: toSeconds(end), pass: violations.length === 0, violations });
  }
  return { pass: segments.every(({ pass }) => pass), segments };
}

const isSamePainting = (a: Painting, b: Painting): boolean =>
  a.backgroundArea === b.backgroundArea &&
  a.texts.length === b.texts.length &&
  a.texts.every(
    ({ text, glyphStyle }, index) => text === b.texts[index]?.text && glyphStyle === b.texts[index].glyphStyle,
  );
