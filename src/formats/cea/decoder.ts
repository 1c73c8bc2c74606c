import { isDeepStrictEqual } from 'node:util';
import iconv from 'iconv-lite';
import streams from 'mux.js/lib/m2ts/caption-stream.js';
import type { CaptionPacket } from 'mux.js/lib/tools/caption-packet-parser.js';
import { flicks, formatClock, type Flicks } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import type { TextChoice } from '../grid/text-choice.js';
import { Channel608 } from './channel-608.js';
import { Service708 } from './service-708.js';

export type { CaptionPacket };

export const CcType = { Field1: 0, Field2: 1, PacketData: 2, PacketStart: 3 } as const;

/**
 * Decodes every CEA-608 channel and CEA-708 service of one stream, for SCC, MCC and video alike.
 *
 * mux.js routes the byte pairs to their channels, and assembles CEA-708 packets and splits them into service blocks.
 * The screens behind it are ours, because its own keep no colour and no cursor, write `<i>` into the text, garble
 * 16-bit characters such as Persian, and never give up the last caption. Its `pts` carries our flicks.
 */
export class CaptionDecoder {
  private readonly channels = [0, 1, 2, 3].map(() => new Channel608());
  private readonly services = new Map<number, Service708>();
  private readonly fields = new streams.CaptionStream({ parse708captions: false });
  private readonly packets = new streams.Cea708Stream();
  private sourceLine?: number;
  /** The last CEA-708 packet, and whether its sequence number followed the one before. Some encoders never count. */
  private lastPacket?: { readonly data: readonly number[]; readonly counted: boolean };

  constructor(private readonly context: Pick<ReadContext, 'diagnostics' | 'encoding'>) {
    this.fields.ccStreams_ = this.channels.map((channel) => ({
      push: ({ ccData, pts }) => channel.push(ccData, flicks(pts)),
    }));
    // mux.js's own test takes the yellow mid-row code and the em dash for text mode, which the channels follow instead.
    // Only the second field carries XDS; on the first, such a byte is damage and the caption goes on.
    this.fields.setsTextOrXDSActive = ({ type, ccData }) =>
      type === CcType.Field2 && (ccData & 0x7000) === 0 && (ccData & 0x0f00) !== 0;
    this.packets.pushServiceBlock = (number, start, size) => this.serviceBlock(number & 0x3f, start, size);
  }

  /** Takes constructs in the order in which their pictures are shown. */
  push(packet: CaptionPacket, sourceLine?: number): void {
    if (sourceLine !== this.sourceLine) for (const { log } of this.channels) log.sourceLine = sourceLine;
    this.sourceLine = sourceLine;
    if (packet.type <= CcType.Field2) {
      this.fields.dispatchCea608Packet(packet);
      return;
    }
    // Data with no start before it is the tail of a packet whose head the recording missed.
    if (packet.type === CcType.PacketData && !this.packets.current708Packet) return;
    this.packets.push(packet);
    const data = this.packets.current708Packet?.data ?? [];
    if (data.length >= ((data[0] ?? 0) & 0x3f || 64) * 2) this.endPacket();
  }

  /** A warning for whichever channel or service is read. */
  note(code: string, message: string): void {
    for (const { log } of [...this.channels, ...this.services.values()]) log.note(code, message);
  }

  /** The channels and services that showed anything. `facts` is what the caller knows of each as a track. */
  finish(facts: (select: string) => Omit<Subtitles, 'cues' | 'role'>, end?: Flicks): TextChoice[] {
    this.endPacket();
    const screens = [
      ...this.channels.map((screen, index) => ({ screen, select: `CC${index + 1}`, name: 'CEA-608' })),
      ...[...this.services]
        .sort(([a], [b]) => a - b)
        .map(([number, screen]) => ({ screen, select: `SERVICE${number}`, name: 'CEA-708' })),
    ];
    for (const { screen } of screens) screen.close(end);
    // Where nothing was shown, no track will be read, and the warnings may say why.
    if (screens.every(({ screen }) => screen.log.count === 0)) {
      for (const { screen } of screens) screen.log.read(this.context.diagnostics);
    }
    return screens.flatMap(({ screen: { log }, select, name }) => {
      if (log.count === 0) return [];
      const known = facts(select);
      const summary = [name, known.language, `${log.count} cue${log.count === 1 ? '' : 's'}`]
        .filter(Boolean)
        .join(', ');
      return { select, summary, read: () => ({ ...known, role: 'caption', cues: log.read(this.context.diagnostics) }) };
    });
  }

  /** mux.js would wait for the start of the next packet, which may be long after. */
  private endPacket(): void {
    const packet = this.packets.current708Packet;
    if (packet && this.isNew(packet.data, flicks(packet.ptsVals[0] ?? 0))) this.packets.push708Packet();
    this.packets.current708Packet = null;
  }

  /** A change of frame rate repeats pictures or drops them, with their packets, which the sequence numbers show. */
  private isNew(data: readonly number[], time: Flicks): boolean {
    const last = this.lastPacket;
    const step = last && (((data[0] ?? 0) >> 6) - ((last.data[0] ?? 0) >> 6)) & 3;
    if (last?.counted && step !== 1) {
      if (isDeepStrictEqual(data, last.data)) return false;
      const message = `CEA-708 packets are out of sequence, first at ${formatClock(time)}; text may be missing`;
      for (const { log } of this.services.values()) log.note('caption-packet-lost', message);
    }
    this.lastPacket = { data, counted: step === 1 };
    return true;
  }

  private serviceBlock(number: number, start: number, size: number): void {
    const packet = this.packets.current708Packet;
    if (!packet || number === 0 || size === 0) return;
    const service = this.services.get(number) ?? new Service708((bytes) => this.wideCharacter(bytes));
    this.services.set(number, service);
    service.log.sourceLine = this.sourceLine;
    if (start + size > packet.data.length)
      service.log.note('caption-packet-short', 'a CEA-708 packet is shorter than it says; text may be missing');
    service.push(packet.data.slice(start, start + size), flicks(packet.ptsVals.at(-1) ?? 0));
  }

  /** The standard leaves the 16-bit set open. Most streams use Unicode; Korean ones need the job's encoding. */
  private wideCharacter([high = 0, low = 0]: readonly number[]): string {
    const { encoding } = this.context;
    if (encoding !== undefined && iconv.encodingExists(encoding))
      return iconv.decode(high === 0 ? Buffer.of(low) : Buffer.of(high, low), encoding);
    return String.fromCharCode((high << 8) | low)
      .toWellFormed()
      .replace(/\p{Cc}/u, ' ');
  }
}
