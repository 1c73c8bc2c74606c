import { asBuffer } from '../../../bytes/reader.js';
import { encodeStpp } from '../../../codecs/stpp/encode.js';
import { TS_CLOCK } from '../../../containers/ts/clock.js';
import { isTtml } from '../../../formats/ttml/document.js';
import { renderTtml } from '../../../formats/ttml/rendition.js';
import type { ListedRun } from '../../../manifests/hls/write.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { add, fromTicks, subtract, ZERO } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { TextTrack } from '../../../model/track.js';
import { hasPictures } from '../../codecs.js';
import { planEnd } from '../../plan.js';
import type { PreparedTrack } from '../../prepared-track.js';
import { writeFragments } from '../mp4/fragments.js';
import { measureBandwidth, type WrittenFragments } from '../mp4/written-track.js';
import { partIn, type TrackFiles, type TrackWork } from './track-work.js';

/** The one profile that HLS provides for. */
const HLS_PROFILE = 'stpp.ttml.im1t';

/** IMSC in fragmented MP4. HLS has no offset for it, so samples and documents are on the video's own clock. */
export async function writeStppSegments({
  setting,
  prepared,
  runs,
  layout,
  progress,
  ...work
}: TrackWork): Promise<TrackFiles> {
  const { track, diagnostics } = prepared;
  const encode = encoderFor(prepared);
  const listedRuns: ListedRun[] = [];
  const files: WrittenFragments[] = [];
  let { folder } = work;
  let codecs: string | undefined;
  for (const [index, run] of runs.entries()) {
    const shift = subtract(fromTicks(run.timestamp, TS_CLOCK), run.plan.edges[0] ?? ZERO);
    const plan = { ...run.plan, edges: run.plan.edges.map((edge) => add(edge, shift)) };
    // For a filler, the whole track is moved past its end.
    const delay = run.filler ? planEnd(plan) : shift;
    const encoded = await encode(delay === 0 ? prepared : prepared.delayed(delay), plan);
    const written = await writeFragments(setting, {
      track,
      encoded: watchedForHlsJs(encoded, diagnostics),
      plan,
      folder: runs.length > 1 ? `${folder}/period-${index + 1}` : folder,
      singleFile: layout === 'single-file',
      progress: (done) => progress((index + done) / runs.length),
    });
    if (runs.length === 1) folder = written.folder;
    codecs = encoded.codecs;
    files.push(written);
    const segments = written.segments.map((segment, at) => ({
      duration: ZERO,
      ...run.listed[at],
      ...partIn(folder, written, segment),
    }));
    listedRuns.push({ ...run, init: partIn(folder, written, written.init), segments });
  }
  if (codecs !== HLS_PROFILE) {
    const message = `the track is ${codecs ?? 'stpp'}, and HLS provides only for ${HLS_PROFILE}; hls.js shows no track of a group that lists another profile`;
    diagnostics.warn('hls-stpp-profile', message);
  }
  return {
    folder,
    runs: listedRuns,
    codecs,
    ...measureBandwidth(
      files.flatMap(({ segments }) => segments),
      files[0]?.timescale ?? 1,
    ),
  };
}

/** A TTML source outside HLS's profile is written anew from its cues, where that brings it inside. */
function encoderFor(
  prepared: PreparedTrack,
): (track: PreparedTrack, plan: SegmentPlan) => EncodedTrack | Promise<EncodedTrack> {
  const { track, diagnostics } = prepared;
  const fits = (text: TextTrack): boolean => renderTtml(text, new Diagnostics()).profile === 'im1t';
  const plain = (text: TextTrack): TextTrack => ({ ...text, native: undefined });
  if (!isTtml(track.native) || hasPictures(track) || fits(track) || !fits(plain(track))) {
    return (delayed, plan) => delayed.encode('stpp', plan);
  }
  const message = 'the document is not IMSC 1.0.1 text, which HLS players need, so it is written anew from its cues';
  diagnostics.once('hls-stpp-rewritten', message);
  prepared.warnOfLosses('IMSC 1.0.1');
  return (delayed, plan) => encodeStpp(plain(delayed.track), plan, diagnostics, { cutAtEdges: true });
}

/** hls.js takes every timed element for a cue of its own, in absolute time, and then reads its text as WebVTT markup. */
const MISREAD_BY_HLS_JS = [
  [
    /<span [^<>]*\bbegin=/,
    'hls.js shows words that are timed inside a paragraph twice or at the wrong time; webvtt has no such fault',
  ],
  [/&lt;/, 'hls.js drops the text after a "<" in stpp; webvtt has no such fault'],
] as const;

function watchedForHlsJs(encoded: EncodedTrack, diagnostics: Diagnostics): EncodedTrack {
  return {
    ...encoded,
    *segments() {
      for (const samples of encoded.segments()) {
        for (const { data, subSamples } of samples) {
          const document = asBuffer(data).toString('latin1', 0, subSamples?.[0]);
          for (const [pattern, message] of MISREAD_BY_HLS_JS)
            if (pattern.test(document)) diagnostics.once('hls-stpp-player', message);
        }
        yield samples;
      }
    },
  };
}
