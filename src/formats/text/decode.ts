import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer } from '../../bytes/reader.js';
import { excerpt } from '../../model/wording.js';
import type { ReadContext } from '../format.js';
import { decodeAs, resolveEncoding } from './encodings.js';
import { warnIfGarbled } from './garbled.js';
import { refuseMixedWidths } from './joined.js';
import { lineAt } from './lines.js';

/** UTF-32LE comes before UTF-16LE, whose mark begins its own. */
const BYTE_ORDER_MARKS = [
  { encoding: 'utf-8', bytes: '\xef\xbb\xbf' },
  { encoding: 'utf-32le', bytes: '\xff\xfe\0\0' },
  { encoding: 'utf-32be', bytes: '\0\0\xfe\xff' },
  { encoding: 'utf-16le', bytes: '\xff\xfe' },
  { encoding: 'utf-16be', bytes: '\xfe\xff' },
];

const HEAD_BYTES = 4096;

/**
 * A file's text, without its byte-order mark. The encoding is the option, then a byte-order mark or XML declaration,
 * then UTF-16 or UTF-32 without a mark, then strict UTF-8, then a guess helped by the language.
 */
export async function decodeText(data: Uint8Array, context: ReadContext): Promise<string> {
  const { diagnostics } = context;
  const file = asBuffer(data);
  const head = file.toString('latin1', 0, HEAD_BYTES);
  const mark = BYTE_ORDER_MARKS.find(({ bytes }) => head.startsWith(bytes));
  const body = file.subarray(mark?.bytes.length);
  refuseMixedWidths(file, diagnostics);

  if (context.encoding !== undefined) {
    let encoding = await knownEncoding(context.encoding, context);
    const evident = mark?.encoding ?? wideEncoding(head);
    // Plain `utf-16` and `utf-32` leave the byte order to the file.
    if (/^utf-(?:16|32)$/.test(encoding)) encoding = evident?.startsWith(encoding) ? evident : `${encoding}le`;
    warnOfConflict(encoding, evident ?? evidentUtf8(body), 'as asked', context);
    return decodeChecked(body, encoding, context);
  }
  if (mark && mark.encoding !== 'utf-8') return decodeChecked(body, mark.encoding, context);

  const declared = mark ? undefined : /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/i.exec(head)?.[1];
  // A declaration that could be read a byte to a character is not in UTF-16, whatever it says.
  if (declared !== undefined && !/^(?:utf|ucs|unicode)/i.test(declared)) {
    const encoding = await knownEncoding(declared, context);
    warnOfConflict(encoding, evidentUtf8(body), 'as its XML declaration says', context);
    return decodeChecked(body, encoding, context);
  }

  const unmarked = mark ? undefined : (wideEncoding(head) ?? shiftedEncoding(body));
  if (unmarked !== undefined) {
    diagnostics.warn('encoding-guessed', `the file has no byte-order mark and was read as ${unmarked}`);
    return decodeChecked(body, unmarked, context);
  }
  if (isUtf8(body)) return decodeChecked(body, 'utf-8', context);
  return (await import('./legacy.js')).decodeLegacy(body, context);
}

async function knownEncoding(name: string, { diagnostics }: ReadContext): Promise<string> {
  const encoding = await resolveEncoding(name);
  if (encoding !== undefined) return encoding;
  const message = `the encoding ${excerpt(name)} is not known; use a name such as utf-8, utf-16le or windows-1252`;
  throw diagnostics.error('encoding-unknown', message);
}

function warnOfConflict(used: string, evident: string | undefined, why: string, context: ReadContext): void {
  if (evident === undefined || evident === used) return;
  context.diagnostics.warn('encoding-conflict', `the file was read as ${used}, ${why}, but it looks like ${evident}`);
}

const evidentUtf8 = (body: Buffer): string | undefined => (!isAscii(body) && isUtf8(body) ? 'utf-8' : undefined);

/** ISO-2022-JP is seven-bit, so it would pass as UTF-8; its shift into JIS X 0208 gives it away. */
const shiftedEncoding = (body: Buffer): string | undefined =>
  body.includes('\x1b$B') && isAscii(body) ? 'iso-2022-jp' : undefined;

/** Times and tags are ASCII in every format, so a wide encoding shows as digits or letters set apart by NULs. */
function wideEncoding(head: string): string | undefined {
  const at = (pattern: RegExp): number => head.search(pattern);
  const quad = at(/(?:[\n\r -~]\0\0\0){3}/);
  if (quad !== -1) return ['utf-32le', undefined, undefined, 'utf-32be'][quad % 4];
  const pair = at(/(?:[\n\r -~]\0){5}|^(?:[\n\r -~]\0)+$/);
  if (pair === -1) return undefined;
  return pair % 2 === 0 ? 'utf-16le' : 'utf-16be';
}

async function decodeChecked(body: Buffer, encoding: string, { diagnostics }: ReadContext): Promise<string> {
  const text = await decodeAs(body, encoding);
  const first = text.indexOf('\ufffd');
  if (first !== -1 && !(encoding === 'utf-8' && isUtf8(body))) {
    const message = `some bytes are not valid ${encoding} and were replaced with U+FFFD; the first is on this line`;
    diagnostics.warn('encoding-invalid-bytes', message, { line: lineAt(text, first) });
  } else if (encoding.startsWith('utf') && !(encoding === 'utf-8' && isAscii(body))) {
    warnIfGarbled(text, diagnostics);
  }
  return text;
}
