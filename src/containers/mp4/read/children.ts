import { readBoxHeader, readFullBoxHeader, type BoxHeader } from '../../../bytes/box.js';
import { ByteReader } from '../../../bytes/reader.js';
import { CuepackError } from '../../../model/diagnostics.js';
import { cutShort } from './damage.js';

/** A box held in memory, whose body can be read any number of times. */
export interface HeldBox extends BoxHeader {
  readonly data: Uint8Array;
}

export const bodyOf = (box: HeldBox): ByteReader =>
  new ByteReader(box.data, `the "${box.type}" box`, box.offset + box.headerSize);

export function fullBodyOf(box: HeldBox): { body: ByteReader; version: number; flags: number } {
  const body = bodyOf(box);
  const { version, flags } = readFullBoxHeader(body);
  return { body, version, flags };
}

/** QuickTime may close a list of boxes with four zero bytes. */
const hasChild = (parent: ByteReader): boolean => parent.remaining > 4;

function readChild(parent: ByteReader): HeldBox {
  const { type, offset, size, headerSize } = readBoxHeader(parent);
  if (size - headerSize <= parent.remaining)
    return { type, offset, size, headerSize, data: parent.bytes(size - headerSize) };
  throw cutShort({ type, offset, size, headerSize }, headerSize + parent.remaining);
}

/** The boxes inside `parent`, after `skip` bytes of fields, up to any that is damaged. */
export function* eachChild(parent: HeldBox, skip = 0): Generator<HeldBox> {
  for (const reader = bodyOf(parent).skip(skip); hasChild(reader);) yield readChild(reader);
}

/** The children of a box, by type. */
export class Children {
  readonly boxes: HeldBox[] = [];

  constructor(private readonly parent: HeldBox) {
    for (const reader = bodyOf(parent); hasChild(reader);) this.boxes.push(readChild(reader));
  }

  all(type: string): HeldBox[] {
    return this.boxes.filter((box) => box.type === type);
  }

  find(type: string): HeldBox | undefined {
    return this.boxes.find((box) => box.type === type);
  }

  need(type: string): HeldBox {
    const box = this.find(type);
    if (box) return box;
    const { offset, type: parent } = this.parent;
    throw new CuepackError('mp4-box-missing', `the "${parent}" box has no "${type}" box`, { offset });
  }
}
