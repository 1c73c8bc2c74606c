// pcap and pcapng files of any size, in either byte order.
import { asBuffer } from '../../../bytes/reader.js';
import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { datagramIn, isKnownLink, type CapturedDatagram } from './frames.js';

const PCAP_MAGICS = [0xa1b2c3d4, 0xa1b23c4d];
const PCAP_HEADER_BYTES = 24;
const Block = { Section: 0x0a0d0d0a, Interface: 1, Obsolete: 2, Simple: 3, Enhanced: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** Wireshark takes a larger record for damage too. */
const LARGEST_RECORD_BYTES = 16 * 1024 * 1024;

type OnFrame = (frame: Buffer, linkType: number) => void;

/** A file as a series of records. */
interface Layout {
  /** How much of a record tells its size. */
  readonly headBytes: number;
  sizeOf(head: Buffer): number;
  read(record: Buffer, onFrame: OnFrame): void;
}

const u32 = (data: Buffer, at: number, little: boolean): number =>
  little ? data.readUInt32LE(at) : data.readUInt32BE(at);
const u16 = (data: Buffer, at: number, little: boolean): number =>
  little ? data.readUInt16LE(at) : data.readUInt16BE(at);

function pcapLayout(header: Buffer): Layout {
  const little = PCAP_MAGICS.includes(header.readUInt32LE(0));
  const linkType = u32(header, 20, little) & 0xffff;
  return {
    headBytes: 16,
    sizeOf: (head) => 16 + u32(head, 8, little),
    read: (record, onFrame) => onFrame(record.subarray(16), linkType),
  };
}

function pcapngLayout(): Layout {
  let little = false;
  let links: number[] = [];
  return {
    headBytes: 12,
    sizeOf(head) {
      if (head.readUInt32BE(0) === Block.Section) little = head.readUInt32LE(8) === BYTE_ORDER_MAGIC;
      return u32(head, 4, little);
    },
    read(block, onFrame) {
      const type = u32(block, 0, little);
      const frame = (start: number, sizeAt: number, link: number): void =>
        onFrame(
          block.subarray(start, Math.min(start + u32(block, sizeAt, little), block.length - 4)),
          links[link] ?? -1,
        );
      if (type === Block.Section) links = [];
      else if (type === Block.Interface) links.push(u16(block, 8, little));
      else if (type === Block.Simple) frame(12, 8, 0);
      else if (type === Block.Enhanced && block.length >= 32) frame(28, 20, u32(block, 8, little));
      else if (type === Block.Obsolete && block.length >= 32) frame(28, 20, u16(block, 8, little));
    },
  };
}

export const isCapture = (head: Buffer): boolean =>
  head.length >= 4 &&
  [head.readUInt32BE(0), head.readUInt32LE(0)].some((magic) => magic === Block.Section || PCAP_MAGICS.includes(magic));

/** Hands over each UDP datagram, which is valid only during the call. Damage ends the reading with a warning. */
export async function readCapture(
  source: ByteSource,
  diagnostics: Diagnostics,
  onDatagram: (datagram: CapturedDatagram) => void,
): Promise<void> {
  const input = source.name;
  const header = asBuffer(await source.read(0, PCAP_HEADER_BYTES));
  if (header.length < PCAP_HEADER_BYTES || !isCapture(header)) {
    throw diagnostics.error('capture-invalid', 'the file does not begin with a whole pcap or pcapng header', { input });
  }
  const onFrame: OnFrame = (frame, linkType) => {
    const datagram = datagramIn(frame, linkType);
    if (datagram) onDatagram(datagram);
    else if (!isKnownLink(linkType)) {
      diagnostics.once('capture-link-unknown', `frames of link type ${linkType} cannot be read; skipped`, { input });
    }
  };
  const blocks = header.readUInt32BE(0) === Block.Section;
  const layout = blocks ? pcapngLayout() : pcapLayout(header);
  let offset = blocks ? 0 : PCAP_HEADER_BYTES;
  const damaged = (fault: string): void =>
    diagnostics.warn('capture-damaged', `${fault}; the rest of the capture is skipped`, { input, offset });

  let rest = Buffer.alloc(0);
  for await (const chunk of source.chunks(offset)) {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= layout.headBytes) {
      const size = layout.sizeOf(rest);
      if (size < layout.headBytes || size > LARGEST_RECORD_BYTES) {
        damaged(`a record claims ${size} bytes`);
        return;
      }
      if (size > rest.length) break;
      layout.read(rest.subarray(0, size), onFrame);
      rest = rest.subarray(size);
      offset += size;
    }
  }
  if (rest.length > 0) damaged('a record is cut short');
}
