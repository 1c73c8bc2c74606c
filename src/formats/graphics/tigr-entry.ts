import {
  readBoxes,
  readBoxHeader,
  readFullBoxHeader,
  writeBox,
  writeFullBox,
  writeSampleEntry,
} from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';

/** The box type of text. The standard names none, so this one comes from its class name, TG3gttConfiguration. */
export const TEXT_TYPE = '3gtt';

/** The box types of pictures, by media type (3GPP TS 26.430, 6.5.2.2.3). */
export const PICTURE_TYPES: ReadonlyMap<string, string> = new Map([
  ['image/png', 'png '],
  ['image/jpeg', 'jpeg'],
  ['image/gif', 'gif '],
]);

export const isTextType = (type: string): boolean => type === TEXT_TYPE || type === 'tx3g';

/** A box that declares a type of sample, and sets it up (6.5.2.2). */
export interface Configuration {
  readonly type: string;
  readonly body: Uint8Array;
}

/** A `tx3g` box's header and SampleEntry fields, which come before `displayFlags`. */
const ENTRY_HEAD_BYTES = 16;

export const textConfigurationOf = (tx3gEntry: Uint8Array): Configuration => ({
  type: TEXT_TYPE,
  body: tx3gEntry.subarray(ENTRY_HEAD_BYTES),
});

export interface TigrEntry {
  /** From 0 to 15. */
  readonly contentId: number;
  readonly configurations: readonly Configuration[];
}

/** The whole `tigr` box (6.5.2.4). Content id 0 is the default, and needs no `cid ` box (6.5.2.3). */
export function writeTigrEntry({ contentId, configurations }: TigrEntry): Uint8Array {
  const out = new ByteWriter(96);
  writeSampleEntry(out, 'tigr', () => {
    for (const { type, body } of configurations) writeBox(out, type, () => out.bytes(body));
    if (contentId !== 0) writeFullBox(out, 'cid ', 0, 0, () => out.u8(contentId << 4));
  });
  return out.finish();
}

/** Boxes of other types, such as `btrt`, are passed over. */
export function readTigrEntry(entry: Uint8Array): TigrEntry {
  const reader = new ByteReader(entry, 'a tigr sample description');
  readBoxHeader(reader);
  const configurations: Configuration[] = [];
  let contentId = 0;
  for (const { type, body } of readBoxes(reader.skip(8))) {
    if (type === 'cid ') {
      readFullBoxHeader(body);
      contentId = body.u8() >> 4;
    } else if (isTextType(type) || [...PICTURE_TYPES.values()].includes(type)) {
      configurations.push({ type, body: body.rest() });
    }
  }
  return { contentId, configurations };
}
