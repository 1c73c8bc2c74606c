import { asBuffer } from '../bytes/reader.js';
import { LIMITS } from '../model/limits.js';
import type { Subtitles } from '../model/track.js';
import { excerpt } from '../model/wording.js';
import type { ReadContext } from './format.js';
import { decodeText } from './text/decode.js';
import { refuseOtherFormat } from './text/joined.js';
import { UNSUPPORTED_BINARY, UNSUPPORTED_TEXT, type Marked } from './text/unsupported.js';

type Reader<Input> = (input: Input, context: ReadContext) => Subtitles | Promise<Subtitles>;

interface TextFormat extends Marked {
  readonly text: () => Promise<Reader<string>>;
}

interface BinaryFormat extends Marked {
  readonly binary: () => Promise<Reader<Uint8Array>>;
}

const isText = (format: Marked): format is TextFormat => 'text' in format;

/**
 * A binary format's mark is matched against the first bytes. Of the text formats, the one whose mark comes first in
 * the file wins, and then the one listed first: so a title line does no harm, and nor does a cue that quotes a mark.
 */
// prettier-ignore
const FORMATS: readonly (TextFormat | BinaryFormat)[] = [
  { name: 'EBU STL', mark: /^[^]{3}STL\d\d\.\d\d/i, binary: async () => (await import('./stl/read.js')).readStl },
  { name: 'SRT', mark: /^[ \t]*(?:\d+[ \t]+)?-?\d+ ?[:：][\d:,.：，،\xa0 \t]{2,40}(?:[-–—]{1,3} ?(?:>|&gt;)|→)/m, text: async () => (await import('./srt/read.js')).readSrt },
  { name: 'WebVTT', mark: /^[ \t]*WEBVTT/im, text: async () => (await import('./webvtt/read.js')).readWebVtt },
  { name: 'ASS/SSA', mark: /^[ \t]*(?:\[(?:Script Info|V4\+? Styles|Events)\]|Dialogue:[^,\r\n]{0,20},[ \t]*\d+:)/im, text: async () => (await import('./ass/read.js')).readAss },
  { name: 'SCC', mark: /^[ \t]*(?:Scenarist_SCC|\d\d:\d\d:\d\d[:;.,]\d\d[ \t]+[\da-f]{4}(?:[ \t][\da-f]{4}|[ \t]*$))/im, text: async () => (await import('./scc/read.js')).readScc },
  { name: 'MCC', mark: /^[ \t]*File Format ?= ?MacCaption_MCC/im, text: async () => (await import('./cea/mcc.js')).readMcc },
  { name: 'TTXT', mark: /^(?=<)[^]{0,4096}?<TextStream[\s>/]/, text: async () => (await import('./ttxt/read.js')).readTtxt },
  // Any other XML comes here too, so that the refusal names its root element.
  { name: 'TTML', mark: /^<(?![biu]>|font\b)[?!a-z_]|<\?xml\s|<(?:\w{1,20}:)?tt\s/i, text: async () => (await import('./ttml/read.js')).readTtml },
];

const HEAD_LENGTH = 65_536;
const SUPPORTED = `cuepack reads ${FORMATS.map(({ name }) => name).join(', ')}`;

/** Reads a subtitle file of any format, told from its content. */
export async function readSubtitles(data: Uint8Array, context: ReadContext): Promise<Subtitles> {
  const { diagnostics } = context;
  const unsupported = (name: string): Error =>
    diagnostics.error('format-unsupported', `this is ${name}, which cannot be used as subtitles here; ${SUPPORTED}`);
  if (data.length > LIMITS.subtitleFileBytes) {
    throw diagnostics.error(
      'limit-file-size',
      `a subtitle file may hold at most ${LIMITS.subtitleFileBytes >> 20} MiB`,
    );
  }

  const magic = asBuffer(data).toString('latin1', 0, 32);
  for (const format of FORMATS) {
    if ('binary' in format && format.mark.test(magic)) return (await format.binary())(data, context);
  }
  const foreign = UNSUPPORTED_BINARY.find(({ mark }) => mark.test(magic));
  if (foreign) throw unsupported(foreign.name);

  const text = withoutPadding(await decodeText(data, context));
  const content = text.trimStart();
  if (content === '') return { format: 'empty', cues: [] };
  const textFormats = [...UNSUPPORTED_TEXT, ...FORMATS.filter(isText)];
  const format = firstMarked(textFormats, content.slice(0, HEAD_LENGTH)) ?? firstMarked(textFormats, content);
  if (!format) throw diagnostics.error('format-unknown', `${describeUnknown(content, context)}; ${SUPPORTED}`);
  if (!isText(format)) throw unsupported(format.name);
  refuseOtherFormat(text, format.name, diagnostics);
  return (await format.text())(text, context);
}

function firstMarked(formats: readonly Marked[], text: string): Marked | undefined {
  let first: Marked | undefined;
  let position = Infinity;
  for (const format of formats) {
    const found = text.search(format.mark);
    if (found !== -1 && found < position) [first, position] = [format, found];
  }
  return first;
}

/** DOS tools end a file with Ctrl-Z, and others pad it with NULs. A file of nothing else is damaged, not empty. */
function withoutPadding(text: string): string {
  let end = text.length;
  for (let index = end - 1; index >= 0 && '\0\x1a\r\n'.includes(text.charAt(index)); index--) {
    if (text[index] === '\x1a' || text[index] === '\0') end = index;
  }
  return end === 0 && text.startsWith('\0') ? text : text.slice(0, end);
}

function describeUnknown(content: string, { encoding }: ReadContext): string {
  const readAs = encoding === undefined ? '' : ` when read as ${encoding}`;
  return content.slice(0, HEAD_LENGTH).includes('\0')
    ? `this is not a subtitle file: it holds binary data${readAs}`
    : `this is not a subtitle file${readAs}: it has no known header and no cue times, and begins ${excerpt(content)}`;
}
