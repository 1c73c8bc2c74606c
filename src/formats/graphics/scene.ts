import { isUtf8 } from 'node:buffer';
import { gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { asBuffer } from '../../bytes/reader.js';
import type { CueImage } from '../../model/cue.js';
import { CuepackError, type Warning } from '../../model/diagnostics.js';
import { formatClock, type Flicks } from '../../model/time.js';
import { childElements, parseXml, type XmlElement } from '../xml/parse.js';

export const SVG_NAMESPACE = 'http://www.w3.org/2000/svg';

/** After inflation. A unit holds 64 KiB, so only a scene that is made to exhaust memory comes near this. */
export const LARGEST_SCENE_BYTES = 4 * 2 ** 20;

export interface Scene {
  readonly text: string;
  readonly root: XmlElement;
}

/** Parses a scene that is in UTF-8. */
export function parseScene(data: Uint8Array): Scene {
  const text = new TextDecoder().decode(data);
  const root = parseXml(text);
  if (root.name === 'svg' && root.namespace === SVG_NAMESPACE) return { text, root };
  const message = `the root element is <${root.name}>, and a scene needs <svg xmlns="${SVG_NAMESPACE}">`;
  throw new CuepackError('svg-invalid', message, { line: root.line });
}

/** An element and all below it, in document order. */
export function elementsOf(root: XmlElement, found: XmlElement[] = []): XmlElement[] {
  found.push(root);
  for (const child of childElements(root)) elementsOf(child, found);
  return found;
}

/** A problem at a line of a scene: in its file where it has one, and else in the sample at its time. */
export function inScene({ file }: Pick<CueImage, 'file'>, start: Flicks, { code, message, line }: Warning): Warning {
  if (file !== undefined) return { code, message, input: file, ...(line !== undefined && { line }) };
  return { code, message: `the scene at ${formatClock(start)}${line ? `, line ${line}` : ''}: ${message}` };
}

export const isGzip = (data: Uint8Array): boolean => data[0] === 0x1f && data[1] === 0x8b;

/** "deflate" means a zlib stream to some and a bare one to others, so the first bytes decide. */
export function inflateScene(data: Uint8Array): Uint8Array {
  const [first = 0, second = 0] = data;
  const isZlib = (first & 0x0f) === 8 && (256 * first + second) % 31 === 0;
  const inflate = isGzip(data) ? gunzipSync : isZlib ? inflateSync : inflateRawSync;
  try {
    // A copy, since a small result is a view of zlib's larger buffer.
    return Buffer.from(inflate(data, { maxOutputLength: LARGEST_SCENE_BYTES }));
  } catch (cause) {
    if (cause instanceof RangeError) throw sceneTooLarge();
    throw new CuepackError('svg-invalid', `it cannot be inflated: ${(cause as Error).message}`, { cause });
  }
}

export const sceneTooLarge = (): CuepackError =>
  new CuepackError('limit-scene-size', `it is past the limit of ${LARGEST_SCENE_BYTES / 2 ** 20} MiB for a scene`);

const DECLARED_ENCODING = /^(\s*<\?xml\s[^>]{0,100}?encoding\s*=\s*["'])([^"']{1,40})/;

/** The scene in UTF-8; the same object if it is so already. `stated` is the encoding of a scene that names none. */
export function inUtf8(data: Uint8Array, stated = 'utf-8'): Uint8Array {
  const head = asBuffer(data).toString('latin1', 0, 256);
  const wide = /^(?:\xff\xfe|<\0)/.test(head) ? 'utf-16le' : /^(?:\xfe\xff|\0<)/.test(head) ? 'utf-16be' : undefined;
  const named = head.startsWith('\xef\xbb\xbf') ? 'utf-8' : (DECLARED_ENCODING.exec(head)?.[2] ?? stated);
  if (!wide && /^utf-?8$/i.test(named) && isUtf8(data)) return data;
  // What could be read a byte to a character is not in UTF-16, whatever it says.
  const encoding = wide ?? (/^utf/i.test(named) ? 'utf-8' : named);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(data);
    const recoded = Buffer.from(text.replace(DECLARED_ENCODING, '$1UTF-8'));
    return recoded.equals(data) ? data : recoded;
  } catch (cause) {
    const message = `it cannot be read as ${encoding}; name its encoding in its XML declaration, or save it as UTF-8`;
    throw new CuepackError('svg-invalid', message, { cause });
  }
}
