import { counterOf, hasPcr, isDamaged } from '../packet.js';
import { SectionAssembler } from '../sections.js';
import { PacketWriter } from '../write/packet-writer.js';

/** The length, flags and PCR of an adaptation field. */
const PCR_FIELD_BYTES = 8;
const DISCONTINUITY_AND_PCR = 0x90;
const NOTHING = new Uint8Array();
/** A PID's sections are few; more than this are waiting only if the stream is damaged. */
const LONGEST_QUEUE = 256;

/**
 * Takes the sections out of the packets of a PMT's PID and puts changed ones in. A section can only be changed once it
 * is whole, and may have grown, so sections queue for the PID's next packets and for any others that are offered.
 */
export class PmtRewriter {
  private readonly assembler = new SectionAssembler();
  private readonly queue: Uint8Array[] = [];
  private sent = 0;
  private writer: PacketWriter | undefined;
  /** How many repeats were left out because the one before was still waiting. */
  skipped = 0;

  /** `change` gives the same object for the same bytes. */
  constructor(
    private readonly pid: number,
    private readonly change: (section: Buffer) => Uint8Array,
  ) {}

  get waiting(): boolean {
    return this.queue.length > 0;
  }

  /** Rewrites a packet of the PID in place. A PCR in it stays. */
  rewrite(data: Buffer, at: number): void {
    this.writer ??= new PacketWriter(this.pid, counterOf(data, at));
    for (const section of isDamaged(data, at) ? [] : this.assembler.push(data, at)) {
      const changed = this.change(section);
      if (this.queue.includes(changed) || this.queue.length >= LONGEST_QUEUE) this.skipped++;
      else this.queue.push(changed);
    }
    const kept = hasPcr(data, at) ? PCR_FIELD_BYTES : 0;
    if (kept > 0) data[at + 5] = (data[at + 5] ?? 0) & DISCONTINUITY_AND_PCR;
    this.fill(data, at, kept);
  }

  /** Makes `section` the next to go out, from its start. */
  restartWith(section: Uint8Array): void {
    const others = this.queue.filter((each) => each !== section);
    this.queue.splice(0, Infinity, section, ...others);
    this.sent = 0;
  }

  /** Makes the packet at `at` the PID's next; only stuffing if nothing waits. */
  fill(data: Buffer, at: number, kept = 0): void {
    const section = this.queue[0] ?? NOTHING;
    this.writer ??= new PacketWriter(this.pid);
    this.sent = this.writer.section(data, at, section, this.sent, kept);
    if (this.sent < section.length) return;
    this.queue.shift();
    this.sent = 0;
  }
}
