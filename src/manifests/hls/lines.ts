// A playlist is kept as its lines, so that whatever is not changed can be written back byte for byte.
import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';

export interface Line {
  /** From 1; 0 for a line that cuepack adds. */
  readonly number: number;
  readonly text: string;
  readonly end: string;
  /** Such as `EXTINF`; absent for a URI, a comment or an empty line. */
  readonly tag?: string;
  /** What follows a tag's colon, or else the line without the blanks around it. */
  readonly value: string;
}

export interface Playlist {
  readonly lines: readonly Line[];
  readonly byteOrderMark: boolean;
  /** Latin-1 keeps the bytes of a playlist that is not the UTF-8 that it should be. */
  readonly encoding: 'utf8' | 'latin1';
  /** From EXT-X-DEFINE. */
  readonly variables: ReadonlyMap<string, string>;
}

/** Where a playlist's variables may come from. */
export interface Scope {
  readonly url?: string;
  readonly master?: Playlist;
}

const MOST_LINES = 10 * LIMITS.segmentsPerTrack;
const UTF8_MARK = Buffer.from('\ufeff');
/** A name begins where no name goes on, which keeps the search linear. */
const ATTRIBUTE = /(?<![\w-])([\w-]+)[ \t]*=[ \t]*("[^"]*"|[^,]*)/g;
const VARIABLE = /\{\$([\w-]+)\}/g;

export const invalid = (message: string, line?: Line): CuepackError =>
  new CuepackError('hls-invalid', message, { line: line?.number });

export function toLine(text: string, end: string, number = 0): Line {
  const trimmed = text.trim();
  if (!trimmed.startsWith('#EXT')) return { number, text, end, value: trimmed };
  const colon = trimmed.indexOf(':');
  if (colon === -1) return { number, text, end, tag: trimmed.slice(1), value: '' };
  return { number, text, end, tag: trimmed.slice(1, colon), value: trimmed.slice(colon + 1).trim() };
}

export const isUri = ({ value, tag }: Line): boolean => tag === undefined && value !== '' && !value.startsWith('#');

export function readPlaylist(data: Uint8Array, scope: Scope = {}): Playlist {
  const bytes = fromUtf16(asBuffer(data));
  const byteOrderMark = bytes.subarray(0, 3).equals(UTF8_MARK);
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const lines: Line[] = [];
  for (const [, text = '', end = ''] of bytes
    .toString(encoding, byteOrderMark ? 3 : 0)
    .matchAll(/([^\r\n]*)(\r\n?|\n|$)/g)) {
    if (text === '' && end === '') break;
    if (lines.push(toLine(text, end, lines.length + 1)) > MOST_LINES) {
      throw new CuepackError('limit-segments', `the playlist is past the limit of ${MOST_LINES} lines`);
    }
  }
  const first = lines.find(({ text }) => text.trim() !== '');
  if (!first?.tag?.startsWith('EXTM3U'))
    throw invalid('this is not an HLS playlist: it does not begin with #EXTM3U', first);
  return { lines, byteOrderMark, encoding, variables: variablesOf(lines, scope) };
}

function fromUtf16(bytes: Buffer): Buffer {
  const [a, b] = bytes;
  const encoding = a === 0xff || b === 0 ? 'utf-16le' : a === 0xfe || a === 0 ? 'utf-16be' : undefined;
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(bytes)) : bytes;
}

export function writeLines({ byteOrderMark, encoding }: Playlist, lines: readonly Line[]): Uint8Array {
  const parts = lines.map(({ number, text, end }) => Buffer.from(text + end, number === 0 ? 'utf8' : encoding));
  return Buffer.concat(byteOrderMark ? [UTF8_MARK, ...parts] : parts);
}

function variablesOf(lines: readonly Line[], { url, master }: Scope): Map<string, string> {
  const variables = new Map<string, string>();
  const query = url !== undefined && URL.canParse(url) ? new URL(url).searchParams : undefined;
  for (const line of lines.filter(({ tag }) => tag === 'EXT-X-DEFINE')) {
    const attributes = attributesOf(line);
    const [name, imported, parameter] = ['NAME', 'IMPORT', 'QUERYPARAM'].map((each) => attributes.get(each));
    if (name !== undefined) variables.set(name, attributes.get('VALUE') ?? '');
    // Such a variable is a token for the CDN as a rule, and a title on a disk or in a bucket is read without it.
    if (parameter !== undefined) variables.set(parameter, query?.get(parameter) ?? '');
    if (imported === undefined) continue;
    const value = master?.variables.get(imported);
    if (value === undefined)
      throw invalid(`the variable ${imported} must come from a master playlist that defines it`, line);
    variables.set(imported, value);
  }
  return variables;
}

const LONGEST_VALUE = 64 * 1024;

export function substitute(text: string, { variables }: Playlist, line: Line): string {
  let length = text.length;
  return text.replace(VARIABLE, (_, name: string) => {
    const value = variables.get(name);
    if (value === undefined) throw invalid(`no EXT-X-DEFINE gives the variable ${name}`, line);
    if ((length += value.length) > LONGEST_VALUE)
      throw invalid(`variables make the line longer than ${LONGEST_VALUE} characters`, line);
    return value;
  });
}

/** A tag's attributes without their quotes (RFC 8216, 4.2). With `playlist`, its variables are filled in. */
export function attributesOf(line: Line, playlist?: Playlist): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [, name = '', written = ''] of line.value.matchAll(ATTRIBUTE)) {
    const value = /^".*"$/s.test(written) ? written.slice(1, -1) : written.trim();
    attributes.set(name, playlist ? substitute(value, playlist, line) : value);
  }
  return attributes;
}

/** The line with one attribute set to `written`, quotes included, in its place or else at the end. */
export function withAttribute(line: Line, name: string, written: string): Line {
  const found = [...line.value.matchAll(ATTRIBUTE)].find((match) => match[1] === name);
  if (!found) return withValue(line, `${line.value}${/(?:^|,)$/.test(line.value) ? '' : ','}${name}=${written}`);
  const end = found.index + found[0].length;
  return withValue(line, line.value.slice(0, end - (found[2] ?? '').length) + written + line.value.slice(end));
}

export function withValue(line: Line, value: string): Line {
  const at = line.text.lastIndexOf(line.value);
  return { ...line, value, text: line.text.slice(0, at) + value + line.text.slice(at + line.value.length) };
}
