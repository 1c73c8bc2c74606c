import { asBuffer } from '../../bytes/reader.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Container } from './container.js';

interface ContainerLine {
  /** `text` is the head with NULs and any byte-order mark removed, which is enough to see ASCII in UTF-16. */
  readonly matches: (head: Buffer, text: string) => boolean;
  readonly load: () => Promise<{ container: Container }>;
}

const HEAD_BYTES = 8192;
/** pcap in either byte order and either precision, and pcapng. */
const CAPTURE_MAGIC = /^(?:a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1|0a0d0d0a)$/;

const CONTAINERS: readonly ContainerLine[] = [
  { matches: isMp4, load: () => import('./mp4.js') },
  { matches: (head) => head.toString('latin1', 0, 4) === 'PK\x03\x04', load: () => import('./zip.js') },
  { matches: (_, text) => rootElement(text) === 'MPD', load: () => import('./mpd.js') },
  { matches: (_, text) => text.startsWith('#EXTM3U'), load: () => import('./hls.js') },
  { matches: (_, text) => /^v=0\r?\n/.test(text), load: () => import('./rtp.js') },
  { matches: (head) => CAPTURE_MAGIC.test(head.toString('hex', 0, 4)), load: () => import('./rtp.js') },
  { matches: (_, text) => /^(?:\{\s*"|\[\s*\{\s*")/.test(text), load: () => import('./graphics-list.js') },
  { matches: isTransportStream, load: () => import('./ts.js') },
];

export const readHead = async (source: ByteSource): Promise<Buffer> => asBuffer(await source.read(0, HEAD_BYTES));

/** The container that a source is, told from its content; undefined for anything that may be a subtitle file. */
export async function containerOf(source: ByteSource): Promise<Container | undefined> {
  const head = await readHead(source);
  const text = head
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*/, '');
  return (await CONTAINERS.find(({ matches }) => matches(head, text))?.load())?.container;
}

export function isMp4(head: Buffer): boolean {
  const type = head.toString('latin1', 4, 8);
  // Words such as "free" begin text files too, but no text begins with the NUL of a small box's size.
  return type === 'mdat' || (head[0] === 0 && /^(?:ftyp|styp|moov|moof|sidx|free|skip|wide|emsg|prft)$/.test(type));
}

/** Sync bytes one packet apart, from anywhere near the start, since a capture may begin in mid-packet. */
export function isTransportStream(head: Buffer): boolean {
  if (!head.includes(0) && !head.includes(0xff)) return false;
  for (let first = head.indexOf(0x47); first !== -1; first = head.indexOf(0x47, first + 1)) {
    for (const size of [188, 192, 204]) {
      let count = 0;
      // An adaptation_field_control of 0 is reserved, which tells packets from a row of Gs.
      while (head[first + count * size] === 0x47 && ((head[first + count * size + 3] ?? 0x10) & 0x30) !== 0) count++;
      const wholeFile = first <= 4 && head.length >= size && first + count * size >= head.length;
      if (count >= 5 || wholeFile) return true;
    }
  }
  return false;
}

function rootElement(text: string): string | undefined {
  if (!text.startsWith('<')) return undefined;
  return /<(?:[\w.-]+:)?([\w.-]+)[\s/>]/.exec(text.replace(/<!--[^]*?(?:-->|$)/g, ''))?.[1];
}
