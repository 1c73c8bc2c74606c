import { readBoxes, readFullBoxHeader, type BoxHeader } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';

/** A box held in memory, whose body can be read any number of times. */
export interface HeldBox extends BoxHeader {
  readonly data: Uint8Array;
}

export const bodyOf = (box: HeldBox): ByteReader =>
  new ByteReader(box.data, `the ${JSON.stringify(box.type)} box`, box.offset + box.headerSize);

export function fullBodyOf(box: HeldBox): { body: ByteReader; version: number; flags: number } {
  const body = bodyOf(box);
  const { version, flags } = readFullBoxHeader(body);
  return { body, version, flags };
}

/** The boxes inside `parent`, after `skip` bytes of fields. QuickTime may close a list with four zero bytes. */
export function* eachChild(parent: HeldBox, skip = 0): Generator<HeldBox> {
  const reader = bodyOf(parent).skip(skip);
  if (reader.remaining <= 4) return;
  for (const { type, offset, size, headerSize, body } of readBoxes(reader)) {
    yield { type, offset, size, headerSize, data: body.rest() };
    if (reader.remaining <= 4) return;
  }
}

/** The children of a box, by type. */
export class Children {
  readonly boxes: readonly HeldBox[];

  constructor(
    private readonly parent: HeldBox,
    skip = 0,
  ) {
    this.boxes = [...eachChild(parent, skip)];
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
