import type { Mp4Track } from '../../containers/mp4/read/movie.js';
import type { SampleRun } from '../../containers/mp4/read/walk.js';
import type { SegmentIndex } from '../../containers/mp4/segment-index.js';
import { mediaHeaderFor } from '../../containers/mp4/write/movie-boxes.js';
import type { Finding } from '../../model/finding.js';

/** What the checks need of a run; `input` names its file. */
export type CheckedRun = Pick<SampleRun, 'base' | 'samples' | 'fragment'> & { readonly input?: string };

type Fault = Omit<Finding, 'track'>;

const HANDLERS: ReadonlyMap<string, { allowed: readonly string[]; clause: string }> = new Map([
  ['wvtt', { allowed: ['text'], clause: 'ISO/IEC 14496-30, WebVTT track format' }],
  ['stpp', { allowed: ['subt'], clause: 'ISO/IEC 14496-30, TTML track format' }],
  ['tx3g', { allowed: ['text', 'sbtl'], clause: '3GPP TS 26.245, 5.13' }],
  ['dims', { allowed: ['sdsm'], clause: '3GPP TS 26.142, 7.2.2' }],
]);

/** Checks a text track's headers, samples and fragments, and its file's index if it has one. */
export function checkTextTrack(track: Mp4Track, runs: readonly CheckedRun[], index?: SegmentIndex): Finding[] {
  const faults = [
    ...headerFaults(track),
    ...sampleFaults(track, runs),
    ...fragmentFaults(track, runs),
    ...(index ? indexFaults(track, runs, index) : []),
  ];
  return faults.map((fault) => ({ ...fault, track: String(track.id) }));
}

const secondsOf = (ticks: bigint, { timescale }: Mp4Track): number => Number(ticks) / timescale;

function* headerFaults({ codec, handler, mediaHeader, offset }: Mp4Track): Generator<Fault> {
  const rule = HANDLERS.get(codec);
  if (rule && !rule.allowed.includes(handler)) {
    const message = `a ${codec} track has the handler ${JSON.stringify(handler)}, not ${rule.allowed.join(' or ')}`;
    yield { code: 'mp4-handler', severity: 'warning', message, clause: rule.clause, offset };
  } else if (rule && mediaHeader !== mediaHeaderFor(handler)) {
    const message = `the handler ${handler} calls for the media header ${mediaHeaderFor(handler)}, and the track has ${mediaHeader ?? 'none'}`;
    yield { code: 'mp4-media-header', severity: 'warning', message, clause: 'ISO/IEC 14496-12, 8.4.5', offset };
  }
}

function* sampleFaults(track: Mp4Track, runs: readonly CheckedRun[]): Generator<Fault> {
  const last = runs.at(-1)?.samples.at(-1);
  for (const { base, samples, input } of runs) {
    for (const sample of samples) {
      // FFmpeg ends a track with an empty sample of no duration, which the standard allows the last one.
      const timeless = sample.duration === 0 && !(sample === last && sample.size <= 2);
      if (sample.size > 0 && !timeless) continue;
      const time = secondsOf(base + BigInt(sample.decodeTime), track);
      const place = { severity: 'error', input, offset: sample.offset, time } as const;
      if (sample.size === 0) {
        const message = 'a sample has no bytes; silence needs an empty sample of its codec';
        yield { code: 'mp4-sample-size-zero', message, clause: 'ISO/IEC 14496-30, 4.2', ...place };
      }
      if (timeless) {
        const message = 'a sample has no duration, so a player may never show it';
        yield { code: 'mp4-sample-duration-zero', message, clause: 'ISO/IEC 14496-12, 8.6.1.2', ...place };
      }
    }
  }
}

function* fragmentFaults(track: Mp4Track, runs: readonly CheckedRun[]): Generator<Fault> {
  let previous: { end: bigint; sequence: number; offset: number; input?: string } | undefined;
  let untimed = false;
  for (const { base, fragment, input } of runs) {
    if (!fragment) continue;
    const { offset, sequence } = fragment;
    const place = { input, offset, time: secondsOf(base, track) };
    if (fragment.decodeTime === undefined && !untimed) {
      untimed = true;
      const message = 'fragments have no "tfdt" box, so a player cannot start at one';
      yield { code: 'mp4-tfdt-missing', severity: 'warning', message, clause: 'ISO/IEC 23009-1, 6.3.4.2', ...place };
    }
    if (previous && base !== previous.end) {
      const clause = 'ISO/IEC 14496-12, 8.8.12';
      const distance = Math.abs(secondsOf(base - previous.end, track));
      const message = `the fragment starts ${distance} s ${base > previous.end ? 'after' : 'before'} the end of the one before it`;
      yield { code: base > previous.end ? 'mp4-gap' : 'mp4-overlap', severity: 'error', message, clause, ...place };
    }
    const sameMoof = previous?.offset === offset && previous.input === input;
    if (previous && !sameMoof && sequence <= previous.sequence) {
      const message = `the fragment has sequence number ${sequence}, after ${previous.sequence}`;
      yield { code: 'mp4-sequence', severity: 'warning', message, clause: 'ISO/IEC 14496-12, 8.8.5', ...place };
    }
    previous = { end: base + BigInt(fragment.duration), sequence, offset, input };
  }
}

/** Each subsegment must hold whole fragments that last as long as it says, to a tick. */
function* indexFaults(track: Mp4Track, runs: readonly CheckedRun[], index: SegmentIndex): Generator<Fault> {
  const tick = 1 / Math.min(track.timescale, index.timescale);
  let next = 0;
  for (const [at, { offset, size, duration }] of index.subsegments.entries()) {
    let [ticks, cut] = [0, false];
    for (let run = runs[next]; run && (run.fragment?.offset ?? 0) < offset + size; run = runs[++next]) {
      if (!run.fragment) continue;
      ticks += run.fragment.duration;
      cut ||= run.fragment.offset < offset || run.samples.some((sample) => sample.offset + sample.size > offset + size);
    }
    const [declared, found] = [duration / index.timescale, ticks / track.timescale];
    if (!cut && Math.abs(declared - found) <= tick) continue;
    const fault = cut ? 'bytes that cut through a fragment' : `${declared} s, and its fragments last ${found} s`;
    const message = `the index gives subsegment ${at + 1} ${fault}`;
    yield {
      code: 'mp4-index',
      severity: 'error',
      message,
      clause: 'ISO/IEC 14496-12, 8.16.3',
      offset,
      segment: at + 1,
    };
    // Every later entry would be found wrong for the same reason.
    if (cut) return;
  }
}
