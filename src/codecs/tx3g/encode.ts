import { DisplayFlag, hasFlag, readDescription } from '../../formats/tx3g/description.js';
import { isTx3gDocument } from '../../formats/tx3g/document.js';
import { hasAmbiguousOffsets } from '../../formats/tx3g/modifiers.js';
import { LARGEST_SAMPLE_BYTES, writeTextSample } from '../../formats/tx3g/sample.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../model/sample.js';
import { formatClock, toTicks, ZERO } from '../../model/time.js';
import { screensBySegment, type Screen, type SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { grouped } from '../../model/wording.js';
import type { Encoder } from '../codec.js';
import { cutSamples } from './cut.js';
import { Layout, type Lose } from './layout.js';
import { nativeTrack } from './native.js';
import { setsLook, type Tx3gOptions } from './options.js';
import { composeScreen, type ComposedScreen } from './screen.js';

export type { Tx3gOptions } from './options.js';

const BATCH_CUES = 128;

/** 3GPP timed text (TS 26.245). A tx3g input keeps its samples and descriptions byte for byte. */
export const encodeTx3g: Encoder<Tx3gOptions> = (track, plan, diagnostics, options = {}) => {
  const { samples, ...format } = wholeSamples(track, plan, diagnostics, options);
  if (format.handler === 'sbtl' && format.descriptions.length > 1) {
    const message = `the track has ${format.descriptions.length} sample descriptions, and players of sbtl use only the first`;
    diagnostics.once('tx3g-sbtl-descriptions', message);
  }
  if (plan.edges.length > 2 && format.descriptions.some(scrolls)) {
    diagnostics.once('tx3g-scroll-restarts', 'scrolling text that crosses a segment edge starts to scroll again there');
  }
  return { ...format, codecs: 'tx3g', brands: [], segments: () => cutSamples(samples, plan.edges, format.timescale) };
};

const scrolls = (description: Uint8Array): boolean =>
  hasFlag(readDescription(description), DisplayFlag.scrollIn | DisplayFlag.scrollOut);

function wholeSamples(
  track: TextTrack,
  plan: SegmentPlan,
  diagnostics: Diagnostics,
  options: Tx3gOptions,
): StoredTrack {
  if (isTx3gDocument(track.native)) {
    if (!setsLook(options)) return nativeTrack(track.native, track, plan, options);
    for (const what of track.native.nativeOnly) {
      diagnostics.once('tx3g-rewritten', `the tx3g options have the track written afresh, without its ${what}`);
    }
  }
  const picture = track.cues.find(({ images }) => images?.length);
  if (picture) {
    const message = 'tx3g and ISO/IEC 14496-17 streams carry only text, and this track has images; use stpp or tigr';
    throw diagnostics.error('codec-needs-text', message, { line: picture.sourceLine });
  }
  return composeTrack(track, plan, diagnostics, options);
}

/** The screens, uncut. They come in batches that end where a cue starts anyway, so that few are in memory at once. */
function* wholeScreens({ cues }: TextTrack, plan: SegmentPlan): Generator<Screen> {
  const tick = (time = ZERO): number => toTicks(time, plan.timescale);
  const end = plan.edges.at(-1) ?? ZERO;
  const edges = [plan.edges[0] ?? ZERO];
  for (let at = BATCH_CUES, cue; (cue = cues[at]); at += BATCH_CUES) {
    if (tick(cue.start) > tick(edges.at(-1)) && tick(cue.start) < tick(end)) edges.push(cue.start);
  }
  for (const batch of screensBySegment(cues, { edges: [...edges, end], timescale: plan.timescale })) yield* batch;
}

function composeTrack(
  track: TextTrack,
  plan: SegmentPlan,
  diagnostics: Diagnostics,
  options: Tx3gOptions,
): StoredTrack {
  const { timescale } = plan;
  const said = new Set<string>();
  const lose: Lose = (what, cue) => {
    if (said.has(what)) return;
    said.add(what);
    diagnostics.once('tx3g-loss', `tx3g cannot hold ${what}`, { line: cue.sourceLine });
  };
  const layout = new Layout(track, options, lose);
  const composer = { layout, options, timescale, lose };
  const samples: Sample[] = [];
  for (const screen of wholeScreens(track, plan)) {
    const composed = composeScreen(screen, composer);
    if (!composed) continue;
    if (options.offsets === undefined && composed.modifiers.length > 0) warnOfOffsets(composed, screen, diagnostics);
    const data = sampleData(composed, screen, diagnostics, options.measureOnly);
    samples.push({ start: screen.start, end: screen.end, data, description: composed.description });
  }
  const handler = options.handler ?? 'text';
  return { codec: 'tx3g', handler, descriptions: layout.descriptions(), timescale, geometry: layout.geometry, samples };
}

function sampleData(
  { text, modifiers }: ComposedScreen,
  screen: Screen,
  diagnostics: Diagnostics,
  measureOnly = false,
): Uint8Array {
  // A code unit takes at most three bytes, so short text needs no counting.
  const fits = text.length * 3 <= LARGEST_SAMPLE_BYTES || Buffer.byteLength(text) <= LARGEST_SAMPLE_BYTES;
  const data = fits ? writeTextSample(text, modifiers) : undefined;
  if (data && data.length - 2 <= LARGEST_SAMPLE_BYTES) return data;
  if (measureOnly) return data ?? Buffer.concat([Uint8Array.of(0xff, 0xff), Buffer.from(text)]);
  const size = grouped(data ? data.length - 2 : Buffer.byteLength(text));
  const message =
    `what shows at ${formatClock(screen.start)} takes ${size} bytes, and a tx3g sample holds at most 65,535; ` +
    'shorten it or use --htd repair';
  throw diagnostics.error('tx3g-sample-too-large', message, { line: screen.cues.at(-1)?.sourceLine });
}

function warnOfOffsets({ text, modifiers }: ComposedScreen, screen: Screen, diagnostics: Diagnostics): void {
  if (!hasAmbiguousOffsets(text, modifiers)) return;
  const message =
    'styled text follows a character beyond U+FFFF, which players count differently; offsets count UTF-16 units, ' +
    'and the option tx3g.offsets = code-points suits FFmpeg';
  diagnostics.once('tx3g-offsets-ambiguous', message, { line: screen.cues[0]?.sourceLine });
}
