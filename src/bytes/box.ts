import { CuepackError } from '../model/diagnostics.js';
import { ByteReader } from './reader.js';
import type { ByteWriter } from './writer.js';

/** A Box (ISO/IEC 14496-12, 4.2); its size is filled in after `writeBody` has run. */
export function writeBox(out: ByteWriter, type: string, writeBody?: () => unknown): void {
  const start = out.length;
  out.u32(0).ascii(type);
  writeBody?.();
  out.patch(start, 4, out.length - start);
}

export function writeFullBox(
  out: ByteWriter,
  type: string,
  version: number,
  flags: number,
  writeBody?: () => unknown,
): void {
  writeBox(out, type, () => {
    out.u8(version).u24(flags);
    writeBody?.();
  });
}

/** A SampleEntry (ISO/IEC 14496-12, 8.5.2) whose data is in the same file. */
export function writeSampleEntry(out: ByteWriter, type: string, writeBody: () => unknown): void {
  writeBox(out, type, () => {
    out.fill(0, 6).u16(1);
    writeBody();
  });
}

export interface BoxHeader {
  readonly type: string;
  /** Where the box starts in its file. */
  readonly offset: number;
  /** The whole box, header included. */
  readonly size: number;
  readonly headerSize: number;
}

export interface Box extends BoxHeader {
  readonly body: ByteReader;
}

/** Reads a box's header. `room` is what is left of its parent, which a box of size 0 fills. */
export function readBoxHeader(reader: ByteReader, room = reader.remaining): BoxHeader {
  const offset = reader.offset;
  const declared = reader.u32();
  const type = reader.ascii(4);
  const size = declared === 1 ? Number(reader.u64()) : declared === 0 ? room : declared;
  const headerSize = reader.offset - offset;
  if (size < headerSize) {
    const message = `the ${JSON.stringify(type)} box claims ${size} bytes, fewer than its own header`;
    throw new CuepackError('box-invalid', message, { offset });
  }
  return { type, offset, size, headerSize };
}

/** The boxes that fill the rest of `parent`, in order. */
export function* readBoxes(parent: ByteReader | Uint8Array): Generator<Box> {
  const reader = parent instanceof ByteReader ? parent : new ByteReader(parent, 'a box');
  while (reader.remaining > 0) {
    const header = readBoxHeader(reader);
    const size = header.size - header.headerSize;
    const what = `the ${JSON.stringify(header.type)} box`;
    if (size > reader.remaining) {
      const message = `${what} is cut short or damaged: it claims ${size} bytes and ${reader.remaining} are left`;
      throw new CuepackError('truncated', message, { offset: header.offset });
    }
    yield { ...header, body: reader.part(size, what) };
  }
}

export const readFullBoxHeader = (body: ByteReader): { version: number; flags: number } => ({
  version: body.u8(),
  flags: body.u24(),
});
