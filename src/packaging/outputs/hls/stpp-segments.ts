import { asBuffer } from '../../../bytes/reader.js';
import { TS_CLOCK } from '../../../containers/ts/clock.js';
import type { ListedRun } from '../../../manifests/hls/write.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { add, fromTicks, subtract, ZERO } from '../../../model/time.js';
import { planEnd } from '../../plan.js';
import { measureBandwidth, writeFragments, type WrittenFragments } from '../fragments.js';
import { partIn, type TrackFiles, type TrackWork } from './track-work.js';

/** The one profile that HLS names (RFC 8216bis, 3.1.5). */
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
  const listedRuns: ListedRun[] = [];
  const files: WrittenFragments[] = [];
  let { folder } = work;
  let codecs: string | undefined;
  for (const [index, run] of runs.entries()) {
    const shift = subtract(fromTicks(run.timestamp, TS_CLOCK), run.plan.edges[0] ?? ZERO);
    const plan = { ...run.plan, edges: run.plan.edges.map((edge) => add(edge, shift)) };
    // For a filler, the whole track is moved past its end.
    const delay = run.filler ? planEnd(plan) : shift;
    const encoded = await (delay === 0 ? prepared : prepared.delayed(delay)).encode('stpp', plan);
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
