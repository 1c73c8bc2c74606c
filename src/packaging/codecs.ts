import type { Decoder, Encoder } from '../codecs/codec.js';
import { isGraphics } from '../formats/graphics/document.js';
import { isScene } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import type { EncodedTrack, StoredTrack } from '../model/sample.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { withImscPictures } from './imsc-pictures.js';
import type { Job } from './job.js';
import type { CodecName } from './prepared-track.js';

export type CodecOptions = Pick<Job, 'tx3g'> & Partial<Pick<Job, 'outputs'>>;

interface Codec {
  /** The formats of the native documents that it keeps whole, or warns of itself. */
  readonly keeps: readonly string[];
  readonly pictures: boolean;
  readonly encoder: (options: CodecOptions) => Promise<Encoder>;
  readonly decoder: () => Promise<Decoder>;
}

const CODECS: Partial<Record<string, Codec>> = {
  wvtt: {
    keeps: ['webvtt'],
    pictures: false,
    encoder: async () => (await import('../codecs/wvtt/encode.js')).encodeWvtt,
    decoder: async () => (await import('../codecs/wvtt/decode.js')).decodeWvtt,
  },
  stpp: {
    keeps: ['ttml'],
    pictures: true,
    encoder: async ({ outputs = [] }) => {
      const { encodeStpp } = await import('../codecs/stpp/encode.js');
      // In HLS, Shaka Player does not cut a document to its sample, and shows text twice that two of them hold.
      // It goes for the whole job, whose DASH output may share the files.
      const cutAtEdges = outputs.some((output) => output.type === 'hls' && output.codecs.includes('stpp'));
      return (track, plan, diagnostics) => encodeStpp(track, plan, diagnostics, { cutAtEdges });
    },
    decoder: async () => (await import('../codecs/stpp/decode.js')).decodeStpp,
  },
  tx3g: {
    keeps: ['tx3g'],
    pictures: false,
    encoder: async (options) => {
      const { encodeTx3g } = await import('../codecs/tx3g/encode.js');
      return (track, plan, diagnostics) => encodeTx3g(track, plan, diagnostics, options.tx3g);
    },
    decoder: async () => (await import('../codecs/tx3g/decode.js')).decodeTx3g,
  },
  tigr: {
    keeps: ['graphics', 'tx3g'],
    pictures: true,
    encoder: async (options) => {
      const { encodeTigr } = await import('../codecs/tigr/encode.js');
      return (track, plan, diagnostics) => encodeTigr(track, plan, diagnostics, options.tx3g);
    },
    decoder: async () => (await import('../codecs/tigr/decode.js')).decodeTigr,
  },
  dims: {
    keeps: ['graphics'],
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

export const hasScenes = (track: TextTrack): boolean => track.cues.some((cue) => cue.images?.some(isScene));

/** The codec of timed graphics that suits a track; undefined for text that did not come as timed graphics. */
export function graphicsCodecOf(track: TextTrack): 'tigr' | 'dims' | undefined {
  if (hasScenes(track) || track.format === 'dims') return 'dims';
  return hasPictures(track) || isGraphics(track.native) ? 'tigr' : undefined;
}

/** Checks that a codec or a file format can carry a track, and warns of what only the track's own format can say. */
export function warnOfLosses(
  target: string,
  track: TextTrack,
  nativeOnly: readonly string[],
  diagnostics: Diagnostics,
): void {
  const codec = CODECS[target] ?? Object.values(CODECS).find((each) => each?.keeps.includes(target));
  if (hasScenes(track) && codec !== CODECS.dims) {
    throw diagnostics.error('image-unsupported', `the track holds SVG scenes, which ${target} cannot carry; use dims`, {
      line: track.cues.find((cue) => cue.images?.some(isScene))?.sourceLine,
    });
  }
  if (!codec?.pictures && hasPictures(track)) {
    const message = `the track holds images, which ${target} cannot carry; use stpp or tigr`;
    throw diagnostics.error('codec-needs-text', message, {
      line: track.cues.find((cue) => cue.images?.length)?.sourceLine,
    });
  }
  if (track.native && codec?.keeps.includes(track.native.format)) return;
  for (const feature of nativeOnly) diagnostics.once('feature-lost', `${target} does not carry ${feature}`);
}

export async function encodeTrack(
  codec: CodecName,
  track: TextTrack,
  plan: SegmentPlan,
  diagnostics: Diagnostics,
  options: CodecOptions,
): Promise<EncodedTrack> {
  const encode = await codecNamed(codec, diagnostics).encoder(options);
  return encode(codec === 'stpp' ? await withImscPictures(track, diagnostics) : track, plan, diagnostics);
}

export async function decodeTrack(stored: StoredTrack, diagnostics: Diagnostics): Promise<Subtitles> {
  return (await codecNamed(stored.codec, diagnostics).decoder())(stored, diagnostics);
}
