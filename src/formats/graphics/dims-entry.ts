import { readBoxes, readBoxHeader, readFullBoxHeader, writeFullBox, writeSampleEntry } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { CuepackError } from '../../model/diagnostics.js';

/** What `dimC` says of a stream (3GPP TS 26.142). */
export interface DimsConfiguration {
  readonly profile: number;
  readonly level: number;
  readonly textEncoding: string;
  /** How compressed units are compressed; empty if there are none. */
  readonly contentCoding: string;
}

/** 3GPP TS 26.430, 5.9 and 5.10. */
export const TIMED_GRAPHICS = { profile: 5, level: 5 } as const;

/** pathComponents(4) = 0, useFullRequestHost(1) = 0, primaryStream(1) = 1, containsRedundant(2) = 1: main only. */
const PRIMARY_MAIN_ONLY = 0b0000_0101;

/** The whole `dims` box. It has no `diST`, since scripts are not allowed. */
export function writeDimsEntry({ profile, level, textEncoding, contentCoding }: DimsConfiguration): Uint8Array {
  const out = new ByteWriter(64);
  writeSampleEntry(out, 'dims', () => {
    writeFullBox(out, 'dimC', 0, 0, () => {
      out.u8(profile).u8(level).u8(PRIMARY_MAIN_ONLY).cString(textEncoding).cString(contentCoding);
    });
  });
  return out.finish();
}

export function readDimsEntry(entry: Uint8Array): DimsConfiguration {
  const reader = new ByteReader(entry, 'a dims sample description');
  readBoxHeader(reader);
  for (const { type, body, offset, headerSize } of readBoxes(reader.skip(8))) {
    if (type !== 'dimC') continue;
    // GPAC has written it both as a FullBox and as a plain Box. No profile is 0, so a first byte of 0 is a version.
    if (entry[offset + headerSize] === 0) readFullBoxHeader(body);
    const [profile, level] = [body.u8(), body.u8()];
    return { profile, level, textEncoding: body.skip(1).cString(), contentCoding: body.cString() };
  }
  throw new CuepackError('dims-description-invalid', 'a dims sample description has no "dimC" box');
}
