import { CaptionDecoder } from '../../src/formats/cea/decoder.js';
import type { ReadContext } from '../../src/formats/format.js';
import type { Cue } from '../../src/model/cue.js';
import { fromSeconds } from '../../src/model/time.js';
import { fromHex, readContext } from './tracks.js';

/** Text as the hex byte pairs of SCC, without parity. */
export const pairs = (text: string): string =>
  Buffer.from(text.padEnd(text.length + (text.length % 2), '\0'), 'latin1')
    .toString('hex')
    .replace(/.{4}(?!$)/g, '$& ');

export const ascii = (text: string): string => Buffer.from(text, 'latin1').toString('hex');

/** Decodes constructs that each arrive at one time: `[seconds, cc_type, hex]`. Type 3 starts a packet that 2 continues. */
export function decodeConstructs(
  constructs: readonly (readonly [number, number, string])[],
  context: ReadContext = readContext(),
): Record<string, readonly Cue[]> {
  const decoder = new CaptionDecoder(context);
  for (const [seconds, type, digits] of constructs) {
    const data = fromHex(digits);
    for (let at = 0; at < data.length; at += 2) {
      decoder.push({ type: type === 3 && at > 0 ? 2 : type, ccData: data.readUInt16BE(at), pts: fromSeconds(seconds) });
    }
  }
  return Object.fromEntries(
    decoder.finish(() => ({ format: 'test' }), fromSeconds(100)).map((choice) => [choice.select, choice.read().cues]),
  );
}
