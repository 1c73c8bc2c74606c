import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../bytes/reader.js';
import { parseXml, type XmlElement } from '../../formats/xml/parse.js';
import { CuepackError } from '../../model/diagnostics.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'bytes';

/** A manifest's text, from which its very bytes can be made again. */
export interface MpdDocument {
  readonly text: string;
  readonly encoding: Encoding;
  readonly root: XmlElement;
}

/** Text to put in place of the characters from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function parseDocument(data: Uint8Array): MpdDocument {
  const bytes = asBuffer(data);
  const encoding = encodingOf(bytes);
  if (encoding.startsWith('utf-16') && bytes.length % 2 !== 0) {
    throw new CuepackError('mpd-invalid', 'the manifest is UTF-16 and ends in the middle of a character');
  }
  const text = {
    'utf-8': () => bytes.toString('utf8'),
    'utf-16le': () => bytes.toString('utf16le'),
    'utf-16be': () => Buffer.from(bytes).swap16().toString('utf16le'),
    bytes: () => bytes.toString('latin1'),
  }[encoding]();
  if (/^\s*#EXTM3U/.test(text.slice(0, 100))) {
    throw new CuepackError('mpd-invalid', 'this is an HLS playlist, not an MPD; attach it to the HLS output');
  }
  const root = parseXml(text);
  if (root.name !== 'MPD') {
    throw new CuepackError('mpd-invalid', `the root element is <${root.name}>, not <MPD>`, { line: root.line });
  }
  return { text, encoding, root };
}

/** Whatever is not Unicode is taken byte for byte: the markup is ASCII in every such encoding. */
function encodingOf(bytes: Buffer): Encoding {
  if (bytes[0] === 0xff || (bytes[0] === 0x3c && bytes[1] === 0)) return 'utf-16le';
  if (bytes[0] === 0xfe || (bytes[0] === 0 && bytes[1] === 0x3c)) return 'utf-16be';
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // .NET writers declare UTF-16 over UTF-8.
  const isUnicode = declared === undefined || /^utf/i.test(declared);
  return isUnicode && isUtf8(bytes) ? 'utf-8' : 'bytes';
}

/** The document's bytes with the edits made and nothing else changed. Edits do not overlap. */
export function applyEdits({ text, encoding }: MpdDocument, edits: readonly Edit[]): Buffer {
  const asReferences = (added: string): string =>
    added.replace(/[^\0-\x7f]/gu, (character) => `&#${character.codePointAt(0) ?? 0};`);
  let result = '';
  let kept = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(kept, edit.start) + (encoding === 'bytes' ? asReferences(edit.text) : edit.text);
    kept = edit.end;
  }
  result += text.slice(kept);
  if (encoding === 'utf-16be') return Buffer.from(result, 'utf16le').swap16();
  return Buffer.from(result, encoding === 'bytes' ? 'latin1' : encoding);
}
