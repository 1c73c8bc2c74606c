import { asBuffer } from '../../../bytes/reader.js';
import type { ByteSource } from '../../../bytes/source.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { PACKET_BYTES, SYNC_BYTE } from '../packet.js';

/** How packets lie in a file: bare, behind a 4-byte arrival stamp (M2TS), or before 16 bytes of parity. */
export interface Framing {
  readonly stride: number;
  /** Bytes before each sync byte. */
  readonly lead: number;
}

const BARE_PACKETS: Framing = { stride: PACKET_BYTES, lead: 0 };
const FRAMINGS: readonly Framing[] = [BARE_PACKETS, { stride: 192, lead: 4 }, { stride: 204, lead: 0 }];

/** A stretch of the file. The caller may change `data`, which is valid until the next run. */
export interface Run extends Framing {
  readonly data: Buffer;
  /** Where `data` starts in the file. */
  readonly offset: number;
  /** Whether `data` is whole packets; otherwise it is bytes that belong to none. */
  readonly synced: boolean;
}

/** Bytes that belong to no packet. */
export interface SyncFault {
  readonly code: 'ts-cut-packet' | 'ts-sync-lost';
  readonly message: string;
  readonly offset: number;
}

const HEAD_BYTES = 65_536;
/** ETSI TR 101 290, 5.2.1 takes five sync bytes in a row as sync. */
const PACKETS_FOR_SYNC = 5;

/** Whether packets follow each other from `start`, for as far as `data` lets one see. */
function syncsAt(data: Uint8Array, start: number, { stride, lead }: Framing): boolean {
  if (start + stride > data.length) return false;
  const end = Math.min(data.length - 3, start + PACKETS_FOR_SYNC * stride);
  for (let at = start + lead; at < end; at += stride) {
    // An adaptation_field_control of 00 is reserved, which tells a run of 0x47 bytes from packets.
    if (data[at] !== SYNC_BYTE || ((data[at + 3] ?? 0) & 0x30) === 0) return false;
  }
  return true;
}

/** The framing of the packets in the first bytes of a file, if it has any. */
export function detectFraming(head: Uint8Array): Framing | undefined {
  for (let start = 0; start < head.length; start++) {
    const framing = FRAMINGS.find(
      (each) => (start === 0 || start + 3 * each.stride <= head.length) && syncsAt(head, start, each),
    );
    if (framing) return framing;
  }
  return undefined;
}

export async function readFraming(source: ByteSource): Promise<Framing> {
  const framing = detectFraming(await source.read(0, HEAD_BYTES));
  if (framing) return framing;
  const message = 'this is not a transport stream: no packets of 188, 192 or 204 bytes start in its first 64 KiB';
  throw new CuepackError('ts-invalid', message, { input: source.name });
}

function endOfPackets(data: Buffer, start: number, limit: number, { stride, lead }: Framing): number {
  let end = start;
  while (end <= limit && data[end + lead] === SYNC_BYTE) end += stride;
  return end;
}

/** Cuts chunks into runs. Only a packet that straddles two chunks is copied. */
class Framer {
  private held: Buffer = Buffer.alloc(0);
  private offset = 0;
  private inSync = false;
  private lostAt = 0;

  constructor(
    private readonly framing: Framing,
    private readonly onFault?: (fault: SyncFault) => void,
  ) {}

  *push(chunk: Buffer): Generator<Run> {
    let rest = chunk;
    if (this.inSync && this.held.length > 0) {
      const missing = this.framing.stride - this.held.length;
      yield* this.cut(Buffer.concat([this.held, chunk.subarray(0, missing)]), false);
      rest = chunk.subarray(missing);
    }
    yield* this.cut(this.held.length > 0 ? Buffer.concat([this.held, rest]) : rest, false);
  }

  *end(): Generator<Run> {
    yield* this.cut(this.held, true);
    if (this.inSync) this.lostAt = this.offset;
    if (this.held.length > 0) yield this.run(this.held, false);
    const count = this.offset - this.lostAt;
    if (count === 0) return;
    if (count < this.framing.stride) this.fault('ts-cut-packet', `the last packet is cut short after ${count} bytes`);
    else this.fault('ts-sync-lost', `sync is lost, and the last ${count} bytes hold no packets`);
  }

  private *cut(data: Buffer, last: boolean): Generator<Run> {
    const { stride } = this.framing;
    const needed = (): number => (this.inSync || last ? stride : PACKETS_FOR_SYNC * stride);
    let start = 0;
    while (start + needed() <= data.length) {
      const limit = data.length - needed();
      const end = this.inSync ? endOfPackets(data, start, limit, this.framing) : this.nextSync(data, start, limit);
      if (end > start) yield this.run(data.subarray(start, end), this.inSync);
      start = end;
      if (end <= limit) this.changeSync();
    }
    this.held = Buffer.from(data.subarray(start));
  }

  private nextSync(data: Buffer, start: number, limit: number): number {
    let end = start;
    while (end <= limit && !syncsAt(data, end, this.framing)) end++;
    return end;
  }

  private changeSync(): void {
    this.inSync = !this.inSync;
    const count = this.offset - this.lostAt;
    if (!this.inSync) this.lostAt = this.offset;
    else if (this.lostAt > 0 || count >= this.framing.stride) {
      this.fault('ts-sync-lost', `sync is lost for ${count} bytes, and found again at byte ${this.offset}`);
    } else if (count > 0) this.fault('ts-cut-packet', `the file starts with the last ${count} bytes of a packet`);
  }

  private fault(code: SyncFault['code'], message: string): void {
    this.onFault?.({ code, message, offset: this.lostAt });
  }

  private run(data: Buffer, synced: boolean): Run {
    const { stride, lead } = this.framing;
    this.offset += data.length;
    return { stride, lead, data, synced, offset: this.offset - data.length };
  }
}

/** Every byte of the file up to `end`, in order and in flat memory. */
export async function* readRuns(
  source: ByteSource,
  onFault?: (fault: SyncFault) => void,
  end = source.size,
): AsyncGenerator<Run> {
  const framer = new Framer(await readFraming(source), onFault);
  for await (const chunk of source.chunks(0, Math.min(end, source.size))) yield* framer.push(asBuffer(chunk));
  yield* framer.end();
}

/** `offset` is that of the sync byte in the file. */
export type PacketVisitor = (data: Buffer, at: number, offset: number) => void;

export function eachPacket({ data, offset, stride, lead, synced }: Run, visit: PacketVisitor): void {
  if (synced) for (let at = lead; at < data.length; at += stride) visit(data, at, offset + at);
}

export const warnOfSync =
  (diagnostics: Diagnostics) =>
  ({ code, message, offset }: SyncFault): void =>
    diagnostics.once(code, message, { offset });
