import { asBuffer } from '../../../bytes/reader.js';
import { walkSamples, type PlacedSample, type WalkOptions } from '../../../containers/mp4/read/placed-samples.js';
import { nalLengthSize, type Mp4File, type Mp4Track } from '../../../containers/mp4/read/read.js';
import { captionsInC608Sample } from '../../../formats/cea/c608.js';
import { CaptionDecoder, type CaptionPacket } from '../../../formats/cea/decoder.js';
import { captionsInSei, isSei, PresentationOrder, SEI_BYTES, type NalCodec } from '../../../formats/cea/video.js';
import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { CuepackError } from '../../../model/diagnostics.js';
import { earlier, later, ZERO, type Flicks } from '../../../model/time.js';
import { acrossStreams, captionFormat, type TextChoice } from './choices.js';

type Context = Pick<ReadContext, 'diagnostics' | 'encoding'>;

/** By the decoder configuration, which encrypted and Dolby Vision entries have too. Encryption leaves SEI in the clear. */
function nalCodecOf({ descriptions: [description] }: Mp4Track): NalCodec | undefined {
  if (!description || nalLengthSize(description) === undefined) return undefined;
  return asBuffer(description).includes('hvcC') ? 'hevc' : 'h264';
}

/** An hour of byte pairs, which no real sample comes near. */
const C608_SAMPLE_BYTES = 256 * 1024;

/** Reads only the heads of a sample's NAL units, and the whole of those that are SEI. */
async function captionsInVideoSample(
  sample: PlacedSample,
  codec: NalCodec,
  lengthSize: number,
): Promise<CaptionPacket[]> {
  const found: CaptionPacket[][] = [];
  for (let at = 0; at + lengthSize < sample.size;) {
    const head = await sample.read(at, lengthSize + 1);
    const length = head.subarray(0, lengthSize).reduce((sum, byte) => sum * 256 + byte, 0);
    at += lengthSize;
    if (length === 0) break;
    if (isSei(head[lengthSize] ?? 0, codec)) {
      found.push(captionsInSei(await sample.read(at, Math.min(length, SEI_BYTES)), codec, sample.start));
    }
    at += length;
  }
  return found.flat();
}

async function captionsInTextSample(sample: PlacedSample, { diagnostics }: Context): Promise<CaptionPacket[]> {
  const data = await sample.read(0, C608_SAMPLE_BYTES);
  try {
    return captionsInC608Sample(data, sample);
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    diagnostics.warn('caption-data-damaged', `a c608 sample is left out: ${error.message}`, { offset: sample.offset });
    return [];
  }
}

interface DecodedTrack {
  readonly track: Mp4Track;
  readonly decoder: CaptionDecoder;
  readonly start?: Flicks;
  readonly end?: Flicks;
}

async function decodeTrack(
  file: Mp4File,
  track: Mp4Track,
  context: Context,
  options: WalkOptions,
): Promise<DecodedTrack> {
  const codec = nalCodecOf(track);
  const lengthSizes = track.descriptions.map((description) => codec && nalLengthSize(description));
  const decoder = new CaptionDecoder(context);
  const order = new PresentationOrder(decoder);
  let start: Flicks | undefined;
  let end: Flicks | undefined;
  for await (const samples of walkSamples(file, track, context.diagnostics, options)) {
    for (const sample of samples) {
      if (sample.shown)
        [start, end] = [earlier(sample.start, start ?? sample.start), later(sample.end, end ?? sample.end)];
      const packets = codec
        ? await captionsInVideoSample(sample, codec, lengthSizes[sample.description] ?? 4)
        : await captionsInTextSample(sample, context);
      order.push(sample.start, packets);
    }
  }
  order.flush();
  return { track, decoder, start, end };
}

/**
 * The CEA-608 channels and CEA-708 services in the H.264 and HEVC video and the `c608` tracks of an MP4 file, or of an
 * init segment and `options.segments`. The programme starts with the first frame shown, unless `options.origin` sets it.
 */
export async function listMp4Captions(
  file: Mp4File,
  context: Context,
  options: WalkOptions = {},
): Promise<TextChoice[]> {
  const decoded: DecodedTrack[] = [];
  for (const track of file.tracks) {
    if (nalCodecOf(track) || track.codec === 'c608') decoded.push(await decodeTrack(file, track, context, options));
  }
  const leader = decoded.find(({ track, start }) => nalCodecOf(track) && start !== undefined) ?? decoded[0];
  const programmeStart = options.origin === undefined ? later(leader?.start ?? ZERO, ZERO) : ZERO;
  const end = leader?.end;
  const choices = decoded.map(({ track, decoder }) => {
    // A video track's language is not that of its captions.
    const language = track.codec === 'c608' ? canonicalLanguage(track.language ?? '') : undefined;
    return [
      track.id,
      decoder.finish((select) => ({ format: captionFormat(select), language, programmeStart, end }), end),
    ] as const;
  });
  return acrossStreams(new Map(choices));
}
