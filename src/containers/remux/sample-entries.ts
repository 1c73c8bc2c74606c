import { writeBox, writeFullBox, writeSampleEntry } from '../../bytes/box.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { SequenceParameters } from './sequence-parameters.js';

export interface AvcConfiguration {
  readonly parameters: SequenceParameters;
  readonly sequenceSets: readonly [Uint8Array, ...Uint8Array[]];
  readonly pictureSets: readonly Uint8Array[];
}

/** The fields of an AudioSpecificConfig that ADTS has (ISO/IEC 14496-3, 1.6.2.1). */
export interface AacConfiguration {
  readonly objectType: number;
  readonly frequencyIndex: number;
  readonly sampleRate: number;
  readonly channelConfiguration: number;
}

const DPI_72 = 0x48_0000;

export const channelsOf = ({ channelConfiguration }: AacConfiguration): number =>
  channelConfiguration === 7 ? 8 : channelConfiguration;

/** A VisualSampleEntry with `avcC` (ISO/IEC 14496-15, 5.3.3.1 and 5.4.2), for NAL units after four-byte lengths. */
export function avcSampleEntry(type: string, { parameters, sequenceSets, pictureSets }: AvcConfiguration): Uint8Array {
  const { width, height, sar, colour } = parameters;
  const out = new ByteWriter();
  writeSampleEntry(out, type, () => {
    out.fill(0, 16).u16(width).u16(height).u32(DPI_72).u32(DPI_72).u32(0).u16(1).fill(0, 32).u16(24).s16(-1);
    writeBox(out, 'avcC', () => {
      out.u8(1).bytes(sequenceSets[0].subarray(1, 4)).u8(0xff);
      out.u8(0xe0 | sequenceSets.length);
      for (const set of sequenceSets) out.u16(set.length).bytes(set);
      out.u8(pictureSets.length);
      for (const set of pictureSets) out.u16(set.length).bytes(set);
      if (!colour) return;
      out.u8(0xfc | colour.chromaFormat);
      for (const depth of [colour.lumaDepth, colour.chromaDepth]) out.u8(0xf8 | (depth - 8));
      out.u8(0);
    });
    writeBox(out, 'pasp', () => out.u32(sar[0]).u32(sar[1]));
  });
  return out.finish();
}

/** An AudioSampleEntry with `esds` (ISO/IEC 14496-14, 5.6). Each descriptor is a tag, a size and its fields. */
export function aacSampleEntry(configuration: AacConfiguration): Uint8Array {
  const { objectType, frequencyIndex, sampleRate, channelConfiguration } = configuration;
  const out = new ByteWriter();
  writeSampleEntry(out, 'mp4a', () => {
    out.fill(0, 8).u16(channelsOf(configuration)).u16(16).u32(0);
    out.u16(sampleRate > 0xffff ? 0 : sampleRate).u16(0);
    writeFullBox(out, 'esds', 0, 0, () => {
      out.u8(0x03).u8(25).u16(0).u8(0); // ES_Descriptor
      out.u8(0x04).u8(17).u8(0x40).u8(0x15).fill(0, 11); // DecoderConfigDescriptor: MPEG-4 audio
      out.u8(0x05).u8(2); // DecoderSpecificInfo
      out.u16((objectType << 11) | (frequencyIndex << 7) | (channelConfiguration << 3));
      out.u8(0x06).u8(1).u8(2); // SLConfigDescriptor, as predefined for MP4
    });
  });
  return out.finish();
}
