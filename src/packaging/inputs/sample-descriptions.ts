/** tx3g sample descriptions, field by field, for `inspect`. */
import { asBuffer } from '../../bytes/reader.js';
import { hexCode } from '../../containers/ts/packet.js';
import { readDescription } from '../../formats/tx3g/description.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { IndexedDescription } from '../../text-stream/config.js';
import type { Description } from './container.js';

export const hex = (data: Uint8Array): string => asBuffer(data).toString('hex');

/** What cannot be read is shown as its bytes, with the reason. */
export function orBytes(data: Uint8Array, describe: (data: Uint8Array) => Description): Description {
  try {
    return describe(data);
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    return { unreadable: error.message, data: hex(data) };
  }
}

const colour = (rgba: number): string => `#${rgba.toString(16).padStart(8, '0')}`;

export const describeSampleDescription = ({ index, data }: IndexedDescription): Description => ({
  index,
  bytes: data.length,
  ...orBytes(data, () => {
    const { displayFlags, background, style, horizontalJustification, verticalJustification, box, fonts } =
      readDescription(data);
    return {
      displayFlags: hexCode(displayFlags, 8),
      ...{ horizontalJustification, verticalJustification, background: colour(background), box },
      style: { ...style, color: colour(style.color) },
      fonts,
    };
  }),
});
