import { isUtf8 } from 'node:buffer';
import type { ReadContext } from '../format.js';
import { decodeAs } from './encodings.js';
import { guessEncoding } from './guess.js';
import { lineAt } from './lines.js';

const SAMPLE_BYTES = 8192;

/** Lines that are evidently UTF-8, or evidently not. A line of ASCII alone belongs to the stretch that it is in. */
interface Stretch {
  readonly utf8: boolean;
  readonly start: number;
  end: number;
}

/**
 * Reads a file that is not valid UTF-8 and does not say what it is: in a code page, or UTF-8 with damaged bytes, or
 * both, as when two files are joined or a line is pasted in.
 */
export async function decodeLegacy(data: Buffer, { diagnostics, language }: ReadContext): Promise<string> {
  const stretches = divide(data);
  const legacy = stretches.filter(({ utf8 }) => !utf8);
  const encoding = legacy.length > 0 ? await guessEncoding(sampleOf(data, legacy), language) : 'utf-8';
  const parts: string[] = [];
  for (const { utf8, start, end } of stretches) {
    parts.push(await decodeAs(data.subarray(start, end), utf8 ? 'utf-8' : encoding));
  }
  const text = parts.join('');

  if (legacy.length === stretches.length) {
    const help = language === undefined || language === 'und' ? 'the encoding or the language' : 'the encoding';
    diagnostics.warn(
      'encoding-guessed',
      `the file is not UTF-8 and was read as ${encoding}; if that is wrong, give ${help}`,
    );
  } else if (legacy[0]) {
    const index = stretches.indexOf(legacy[0]);
    const at = parts.slice(0, index).join('').length + (parts[index]?.search(/[^\0-\x7f]/) ?? 0);
    const message = `the file is UTF-8 but for some lines, from this one on, which were read as ${encoding}`;
    diagnostics.warn('encoding-guessed', message, { line: lineAt(text, at) });
  }
  const first = text.indexOf('\ufffd');
  if (first !== -1) {
    const message = `some bytes are not valid ${encoding} and were replaced with U+FFFD; the first is on this line`;
    diagnostics.warn('encoding-invalid-bytes', message, { line: lineAt(text, first) });
  }
  return text;
}

/** The lines that hold a byte above 0x7F. No code page uses CR or LF inside a character. */
function* linesBeyondAscii(data: Buffer): Generator<{ start: number; line: Buffer }> {
  let start = 0;
  let bits = 0;
  for (let index = 0; index <= data.length; index++) {
    const byte = data[index] ?? 0x0a;
    bits |= byte;
    if (byte !== 0x0a && byte !== 0x0d) continue;
    if (bits >= 0x80) yield { start, line: data.subarray(start, index) };
    [start, bits] = [index + 1, 0];
  }
}

function divide(data: Buffer): Stretch[] {
  const stretches: Stretch[] = [];
  let [asUtf8, others] = [0, 0];
  for (const { start, line } of linesBeyondAscii(data)) {
    const utf8 = isUtf8(line) || isDamagedUtf8(line);
    if (utf8) asUtf8++;
    else others++;
    const last = stretches.at(-1);
    if (last?.utf8 === utf8) continue;
    if (last) last.end = start;
    stretches.push({ utf8, start: last ? start : 0, end: data.length });
  }
  // A short line in a two-byte or Thai code page is valid UTF-8 by chance about one time in thirty.
  return asUtf8 * 8 < others ? [{ utf8: false, start: 0, end: data.length }] : stretches;
}

/** What code pages yield by chance when read as UTF-8: rare letters of unrelated scripts, amid many faults. */
function isDamagedUtf8(line: Buffer): boolean {
  const text = line.toString('utf8', 0, SAMPLE_BYTES);
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const faults = count(/\ufffd/g);
  const sound = count(/[^\0-\x7f\ufffd]/gu);
  const telling = count(/[a-z][\xc0-\xff]|[\xc0-\xff][a-z]|[\u2013-\u2026♪]/gi);
  return telling >= faults || sound >= 3 * faults + 1;
}

function sampleOf(data: Buffer, stretches: readonly Stretch[]): Buffer {
  const lines: Buffer[] = [];
  let size = 0;
  for (const { start, end } of stretches) {
    for (const { line } of linesBeyondAscii(data.subarray(start, end))) {
      const from = Math.max(0, line.findIndex((byte) => byte >= 0x80) - 80);
      lines.push(line.subarray(from, from + SAMPLE_BYTES), Buffer.of(0x0a));
      size += line.length;
      if (size >= SAMPLE_BYTES) return Buffer.concat(lines);
    }
  }
  return Buffer.concat(lines);
}
