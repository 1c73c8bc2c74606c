import { ByteReader } from '../../bytes/reader.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Timecode } from '../../model/timecode.js';
import { HEADER_BYTES, startsHeader } from './header.js';

export const BLOCK_BYTES = 128;
const LAST_BLOCK = 0xff;

/** From here up to `LAST_BLOCK`, extension numbers mark reserved blocks and user data. */
const FIRST_RESERVED = 0xf0;
const USER_DATA = 0xfe;
const UNUSED_SPACE = 0x8f;

/** A Text and Timing Information block (EBU Tech 3264). */
export interface Block {
  readonly offset: number;
  readonly group: number;
  readonly number: number;
  readonly extension: number;
  /** 0 for a subtitle on its own; 1, 2 and 3 for the first, the middle and the last of a cumulative set. */
  readonly cumulative: number;
  readonly timeIn: Timecode;
  readonly timeOut: Timecode;
  readonly verticalPosition: number;
  readonly justification: number;
  readonly comment: boolean;
  readonly text: Uint8Array;
}

export const holdsText = ({ extension }: Block): boolean => extension < FIRST_RESERVED || extension === LAST_BLOCK;

function readBlock(reader: ByteReader): Block {
  const timecode = (): Timecode => ({
    hours: reader.u8(),
    minutes: reader.u8(),
    seconds: reader.u8(),
    frames: reader.u8(),
    dropFrame: false,
  });
  return {
    offset: reader.offset,
    group: reader.u8(),
    number: reader.u8() + reader.u8() * 256,
    extension: reader.u8(),
    cumulative: reader.u8(),
    timeIn: timecode(),
    timeOut: timecode(),
    verticalPosition: reader.u8(),
    justification: reader.u8(),
    comment: reader.u8() === 1,
    text: reader.rest(),
  };
}

function join(parts: readonly [Block, ...Block[]]): Block {
  if (parts.length === 1) return parts[0];
  const text = Buffer.concat(parts.map((part) => part.text.filter((byte) => byte !== UNUSED_SPACE)));
  return { ...parts[0], extension: LAST_BLOCK, text };
}

/** The file's subtitles and user data. Extension blocks are joined into one that has the fields of the first. */
export function* readBlocks(data: Uint8Array, diagnostics: Diagnostics): Generator<Block> {
  let parts: [Block, ...Block[]] | undefined;
  for (let offset = HEADER_BYTES; offset + BLOCK_BYTES <= data.length; offset += BLOCK_BYTES) {
    const bytes = data.subarray(offset, offset + BLOCK_BYTES);
    if (bytes[3] === 0x53 && startsHeader(bytes)) {
      throw diagnostics.error('stl-joined', 'a second STL header begins here; give each file as its own input', {
        offset,
      });
    }
    if (bytes.every((byte) => byte === 0)) continue;
    const block = readBlock(new ByteReader(bytes, 'a subtitle block', offset));
    if (block.extension === USER_DATA) yield block;
    if (!holdsText(block)) continue;
    if (
      parts &&
      (parts[0].number !== block.number || parts[0].comment !== block.comment || parts.length > FIRST_RESERVED)
    ) {
      yield unfinished(parts, diagnostics);
      parts = undefined;
    }
    if (parts) parts.push(block);
    else parts = [block];
    if (block.extension === LAST_BLOCK) {
      yield join(parts);
      parts = undefined;
    }
  }
  if (parts) yield unfinished(parts, diagnostics);
}

function unfinished(parts: readonly [Block, ...Block[]], diagnostics: Diagnostics): Block {
  const [{ number, offset }] = parts;
  diagnostics.warn('stl-extension-missing', `subtitle ${number} has no last block; its text may be cut short`, {
    offset,
  });
  return join(parts);
}
