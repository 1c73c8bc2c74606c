import type { Decoder, Encoder } from '../codecs/codec.js';
import type { Diagnostics } from '../model/diagnostics.js';
import type { EncodedTrack, StoredTrack } from '../model/sample.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import type { Job } from './job.js';
import type { CodecName } from './prepared-track.js';

export type CodecOptions = Pick<Job, 'tx3g'>;

interface Codec {
  /** The format of the native documents that it keeps whole. */
  readonly keeps: string;
  readonly pictures: boolean;
  readonly encoder: (options: CodecOptions) => Promise<Encoder>;
  readonly decoder: () => Promise<Decoder>;
}

const CODECS: Partial<Record<string, Codec>> = {
  wvtt: {
    keeps: 'webvtt',
    pictures: false,
    encoder: async () => (await import('../codecs/wvtt/encode.js')).encodeWvtt,
    decoder: async () => (await import('../codecs/wvtt/decode.js')).decodeWvtt,
  },
  stpp: {
    keeps: 'ttml',
    pictures: true,
    encoder: async () => (await import('../codecs/stpp/encode.js')).encodeStpp,
    decoder: async () => (await import('../codecs/stpp/decode.js')).decodeStpp,
  },
  tx3g: {
    keeps: 'tx3g',
    pictures: false,
    encoder: async (options) => {
      const { encodeTx3g } = await import('../codecs/tx3g/encode.js');
      return (track, plan, diagnostics) => encodeTx3g(track, plan, diagnostics, options.tx3g);
    },
    decoder: async () => (await import('../codecs/tx3g/decode.js')).decodeTx3g,
  },
  tigr: {
    keeps: 'tigr',
    pictures: true,
    encoder: async () => (await import('../codecs/tigr/encode.js')).encodeTigr,
    decoder: async () => (await import('../codecs/tigr/decode.js')).decodeTigr,
  },
  dims: {
    keeps: 'dims',
    pictures: true,
    encoder: async () => (await import('../codecs/dims/encode.js')).encodeDims,
    decoder: async () => (await import('../codecs/dims/decode.js')).decodeDims,
  },
};

function codecNamed(name: string, diagnostics: Diagnostics): Codec {
  const codec = Object.hasOwn(CODECS, name) ? CODECS[name] : undefined;
  if (codec) return codec;
  throw diagnostics.error(
    'codec-unsupported',
    `the codec ${JSON.stringify(name)} is not one of ${Object.keys(CODECS).join(', ')}`,
  );
}

export const hasPictures = (track: TextTrack): boolean => track.cues.some((cue) => cue.images?.length);

/** Checks that a codec or a file format can carry a track, and warns of what only the track's own format can say. */
export function warnOfLosses(
  target: string,
  track: TextTrack,
  nativeOnly: readonly string[],
  diagnostics: Diagnostics,
): void {
  const codec = CODECS[target] ?? Object.values(CODECS).find((each) => each?.keeps === target);
  if (!codec?.pictures && hasPictures(track)) {
    const message = `the track holds images, which ${target} cannot carry; use stpp or tigr`;
    throw diagnostics.error('codec-needs-text', message, {
      line: track.cues.find((cue) => cue.images?.length)?.sourceLine,
    });
  }
  if (track.native && track.native.format === codec?.keeps) return;
  for (const feature of nativeOnly) diagnostics.once('feature-lost', `${feature} is not carried into ${target}`);
}

export async function encodeTrack(
  codec: CodecName,
  track: TextTrack,
  plan: SegmentPlan,
  diagnostics: Diagnostics,
  options: CodecOptions,
): Promise<EncodedTrack> {
  return (await codecNamed(codec, diagnostics).encoder(options))(track, plan, diagnostics);
}

export async function decodeTrack(stored: StoredTrack, diagnostics: Diagnostics): Promise<Subtitles> {
  return (await codecNamed(stored.codec, diagnostics).decoder())(stored, diagnostics);
}
