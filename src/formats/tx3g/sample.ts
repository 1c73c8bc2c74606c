import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { CuepackError } from '../../model/diagnostics.js';
import { writeModifier, type Modifier } from './modifiers.js';

/** Both a sample's own length field and that of a text stream have 16 bits. */
export const LARGEST_SAMPLE_BYTES = 0xffff;

export const EMPTY_SAMPLE: Uint8Array = Buffer.from([0, 0]);

/** A text sample without its length field and byte-order mark, which is how a text stream carries it. */
export interface BareSample {
  /** Whether the text is UTF-16, big-endian; else it is UTF-8. */
  readonly utf16: boolean;
  /** The text, then the modifier boxes. */
  readonly body: Uint8Array;
  readonly textBytes: number;
}

export const EMPTY_BARE_SAMPLE: BareSample = { utf16: false, body: Buffer.alloc(0), textBytes: 0 };

/** A TextSample (3GPP TS 26.245, 5.17) in UTF-8. The caller has checked that the text fits its length field. */
export function writeTextSample(text: string, modifiers: readonly Modifier[] = []): Uint8Array {
  const textBytes = Buffer.byteLength(text);
  if (modifiers.length === 0) {
    const data = Buffer.allocUnsafe(2 + textBytes);
    data.write(text, data.writeUInt16BE(textBytes));
    return data;
  }
  const out = new ByteWriter(textBytes + 40).u16(textBytes).utf8(text);
  for (const modifier of modifiers) writeModifier(out, modifier);
  return out.finish();
}

/** The text's declared length; it may run past a damaged sample. */
export const declaredTextBytes = (data: Uint8Array): number => ((data[0] ?? 0) << 8) | (data[1] ?? 0);

export function toBareSample(data: Uint8Array): BareSample {
  const textBytes = declaredTextBytes(data);
  if (textBytes === 0 && data.length <= 2) return EMPTY_BARE_SAMPLE;
  if (2 + textBytes > data.length) {
    const message = `a tx3g sample of ${data.length} bytes claims ${textBytes} bytes of text`;
    throw new CuepackError('tx3g-sample-invalid', message);
  }
  const mark = textBytes >= 2 ? ((data[2] ?? 0) << 8) | (data[3] ?? 0) : 0;
  if (mark !== 0xfeff && mark !== 0xfffe) return { utf16: false, body: data.subarray(2), textBytes };
  if (mark === 0xfeff) return { utf16: true, body: data.subarray(4), textBytes: textBytes - 2 };
  const body = Buffer.from(data.subarray(4));
  body.subarray(0, (textBytes - 2) & ~1).swap16();
  return { utf16: true, body, textBytes: textBytes - 2 };
}

/** Puts back the length field and, before UTF-16, the byte-order mark (ISO/IEC 14496-17, 7.3.2.1, note 2). */
export function fromBareSample({ utf16, body, textBytes }: BareSample): Uint8Array {
  if (!utf16 && body.length === 0) return EMPTY_SAMPLE;
  const mark = utf16 && !(textBytes >= 2 && body[0] === 0xfe && body[1] === 0xff);
  const out = new ByteWriter(body.length + 4).u16(Math.min(textBytes + (mark ? 2 : 0), LARGEST_SAMPLE_BYTES));
  if (mark) out.u16(0xfeff);
  return out.bytes(body).finish();
}

export function sampleText({ utf16, body, textBytes }: BareSample): string {
  if (!utf16) return asBuffer(body).toString('utf8', 0, textBytes);
  return Buffer.from(body.subarray(0, textBytes & ~1))
    .swap16()
    .toString('utf16le')
    .toWellFormed();
}

/** The same sample in the other encoding. Offsets count characters, so the modifiers stay as they are. */
export function recode(sample: BareSample, utf16: boolean): BareSample {
  if (sample.utf16 === utf16 || sample.textBytes === 0) return sample;
  const text = utf16 ? Buffer.from(sampleText(sample), 'utf16le').swap16() : Buffer.from(sampleText(sample));
  return { utf16, body: Buffer.concat([text, sample.body.subarray(sample.textBytes)]), textBytes: text.length };
}
