// What a tigr track says about a picture: its configuration box (3GPP TS 26.430, 6.5.2.2.3) and modifiers (6.5.2.6).
import { readBoxes, writeBox } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { CueImage } from '../../model/cue.js';
import {
  DisplayFlag,
  readTextBox,
  SCROLL_DIRECTION_SHIFT,
  SCROLL_DIRECTIONS,
  writeShortString,
  writeTextBox,
  type TextBox,
} from '../tx3g/description.js';
import { writeModifier } from '../tx3g/modifiers.js';

export interface PictureConfiguration extends Pick<CueImage, 'scroll'> {
  readonly box: TextBox;
}

export interface PictureModifiers extends Pick<CueImage, 'link'> {
  /** In the track's ticks. */
  readonly delay?: number;
  readonly box?: TextBox;
}

export function writePictureConfiguration({ box, scroll }: PictureConfiguration): Uint8Array {
  let flags = SCROLL_DIRECTIONS.indexOf(scroll?.direction ?? 'up') << SCROLL_DIRECTION_SHIFT;
  if (scroll && scroll.mode !== 'out') flags |= DisplayFlag.scrollIn;
  if (scroll && scroll.mode !== 'in') flags |= DisplayFlag.scrollOut;
  const out = new ByteWriter(12);
  writeTextBox(out, box);
  return out.u32(flags).finish();
}

export function readPictureConfiguration(body: Uint8Array): PictureConfiguration {
  const reader = new ByteReader(body, "a picture's configuration box");
  const [box, flags] = [readTextBox(reader), reader.u32()];
  const [scrollsIn, scrollsOut] = [flags & DisplayFlag.scrollIn, flags & DisplayFlag.scrollOut];
  if (!scrollsIn && !scrollsOut) return { box };
  const direction = SCROLL_DIRECTIONS[(flags >> SCROLL_DIRECTION_SHIFT) & 3] ?? 'up';
  return { box, scroll: { mode: scrollsIn ? (scrollsOut ? 'in-out' : 'in') : 'out', direction } };
}

export function writePictureModifiers({ delay, link, box }: PictureModifiers): Uint8Array {
  const out = new ByteWriter(32);
  if (delay) writeModifier(out, { type: 'dlay', delay });
  if (link) {
    // Unlike the `href` of text, it has no range of characters.
    writeBox(out, 'href', () => {
      writeShortString(out, link.url);
      writeShortString(out, link.alt ?? '');
    });
  }
  if (box) writeModifier(out, { type: 'tbox', box });
  return out.finish();
}

/** One at a time, so that those before a damaged one can be kept. A box of another type comes as that type. */
export function* readPictureModifiers(data: Uint8Array): Generator<PictureModifiers | string> {
  for (const { type, body } of readBoxes(data)) {
    if (type === 'dlay') yield { delay: body.u32() };
    else if (type === 'tbox') yield { box: readTextBox(body) };
    // The standard's prose calls the link `clik`, and its syntax `href`.
    else if (type === 'href' || type === 'clik') {
      const [url, alt] = [body.utf8(body.u8()), body.utf8(body.u8())];
      if (url !== '') yield { link: { url, ...(alt !== '' && { alt }) } };
    } else yield type;
  }
}
