import ExpGolomb from 'mux.js/lib/utils/exp-golomb.js';
import { asBuffer } from '../../bytes/reader.js';

/** What a sample entry and a manifest need from an H.264 sequence parameter set. */
export interface SequenceParameters {
  readonly width: number;
  readonly height: number;
  /** The width and height of a pixel. */
  readonly sar: readonly [number, number];
  readonly progressive: boolean;
  /** Stated only by the High profiles. */
  readonly colour?: { readonly chromaFormat: number; readonly lumaDepth: number; readonly chromaDepth: number };
}

const HIGH_PROFILES = new Set([44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244]);
const EXTENDED_SAR = 255;
/** ITU-T H.264, Table E-1. */
// prettier-ignore
const SARS: readonly (readonly [number, number])[] = [
  [1, 1], [1, 1], [12, 11], [10, 11], [16, 11], [40, 33], [24, 11], [20, 11], [32, 11],
  [80, 33], [18, 11], [15, 11], [64, 33], [160, 99], [4, 3], [3, 2], [2, 1],
];
const LARGEST_SIDE = 16_384;

/**
 * ITU-T H.264, 7.3.2.1.1; undefined if the unit is damaged. mux.js's own parser crops every picture as progressive
 * 4:2:0, which makes 1080i 1,084 lines high.
 */
export function parseSequenceParameters(unit: Uint8Array): SequenceParameters | undefined {
  const payload = Buffer.from(asBuffer(unit).toString('latin1', 1).replaceAll('\0\0\x03', '\0\0'), 'latin1');
  try {
    const parameters = readParameters(new ExpGolomb(payload));
    return [parameters.width, parameters.height].every((side) => side > 0 && side <= LARGEST_SIDE)
      ? parameters
      : undefined;
  } catch {
    return undefined;
  }
}

function readParameters(bits: ExpGolomb): SequenceParameters {
  const next = (): number => bits.readUnsignedExpGolomb();
  const profile = bits.readBits(8);
  bits.readBits(16); // constraint flags and level
  next(); // seq_parameter_set_id
  const colour = HIGH_PROFILES.has(profile) ? readColour(bits) : undefined;
  next(); // log2_max_frame_num_minus4
  skipPictureOrder(bits);
  next(); // max_num_ref_frames
  bits.readBits(1); // gaps_in_frame_num_value_allowed_flag
  const [columns, rows] = [next() + 1, next() + 1];
  const progressive = bits.readBoolean();
  bits.readBits(progressive ? 1 : 2); // mb_adaptive_frame_field_flag and direct_8x8_inference_flag
  const [cropX, cropY] = bits.readBoolean() ? [next() + next(), next() + next()] : [0, 0];
  const chromaFormat = colour?.chromaFormat ?? 1;
  return {
    width: 16 * columns - cropX * (chromaFormat === 1 || chromaFormat === 2 ? 2 : 1),
    height: (16 * rows - cropY * (chromaFormat === 1 ? 2 : 1)) * (progressive ? 1 : 2),
    sar: bits.readBoolean() && bits.readBoolean() ? readSar(bits) : [1, 1],
    progressive,
    colour,
  };
}

function readColour(bits: ExpGolomb): SequenceParameters['colour'] {
  const chromaFormat = bits.readUnsignedExpGolomb() & 3;
  if (chromaFormat === 3) bits.readBits(1); // separate_colour_plane_flag
  const lumaDepth = 8 + (bits.readUnsignedExpGolomb() & 7);
  const chromaDepth = 8 + (bits.readUnsignedExpGolomb() & 7);
  bits.readBits(1); // qpprime_y_zero_transform_bypass_flag
  const scalingLists = bits.readBoolean() ? (chromaFormat === 3 ? 12 : 8) : 0;
  for (let list = 0; list < scalingLists; list++) {
    if (!bits.readBoolean()) continue;
    for (let left = list < 6 ? 16 : 64, scale = 8; left > 0 && scale !== 0; left--) {
      scale = (scale + bits.readExpGolomb()) & 0xff;
    }
  }
  return { chromaFormat, lumaDepth, chromaDepth };
}

function skipPictureOrder(bits: ExpGolomb): void {
  const type = bits.readUnsignedExpGolomb();
  if (type === 0) bits.readUnsignedExpGolomb();
  if (type !== 1) return;
  bits.readBits(1);
  bits.readExpGolomb();
  bits.readExpGolomb();
  for (let left = bits.readUnsignedExpGolomb() & 0xff; left > 0; left--) bits.readExpGolomb();
}

function readSar(bits: ExpGolomb): readonly [number, number] {
  const code = bits.readBits(8);
  if (code !== EXTENDED_SAR) return SARS[code] ?? [1, 1];
  const sar = [bits.readBits(16), bits.readBits(16)] as const;
  return sar.includes(0) ? [1, 1] : sar;
}
