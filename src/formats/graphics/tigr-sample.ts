import { readBoxHeader, writeBox } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';

/** A sample of simple timed graphics (3GPP TS 26.430, 6.5.2.5). One without content shows nothing. */
export interface TigrSample {
  /** That of one of its description's configuration boxes. */
  readonly type: string;
  /** A picture's file, or text without a length field. UTF-16 starts with its byte-order mark. */
  readonly content: Uint8Array;
  /** Whole modifier boxes. */
  readonly modifiers: Uint8Array;
}

export function writeTigrSample({ type, content, modifiers }: TigrSample): Uint8Array {
  const out = new ByteWriter(8 + content.length + modifiers.length);
  writeBox(out, type, () => out.bytes(content));
  return out.bytes(modifiers).finish();
}

export function readTigrSample(data: Uint8Array): TigrSample {
  const reader = new ByteReader(data, 'the sample');
  const { type, size, headerSize } = readBoxHeader(reader);
  return { type, content: reader.bytes(size - headerSize), modifiers: reader.rest() };
}
