import { isDamaged, PAT_PID, PID_COUNT, pidOf } from '../packet.js';
import { readSection, SectionAssembler } from '../sections.js';
import { PAT_TABLE, PMT_TABLE, readPat, readPmt, type Association, type ProgramMap } from '../tables.js';

/** Keeps up with the PAT and the PMTs as packets go by, and tells of each PMT that differs from the last. */
export class TableFollower {
  /** The PID of each programme's PMT, by programme number. */
  readonly pmtPids = new Map<number, number>();
  /** The latest section of the PAT. */
  pat: Uint8Array | undefined;
  private readonly assemblers = new Array<SectionAssembler | undefined>(PID_COUNT).fill(undefined);
  private readonly latest = new Map<number, Buffer>();
  /** The programme that the latest PAT lists, for as long as no PAT has listed several. */
  private only: number | undefined;
  private several = false;

  constructor(private readonly onMap: (map: ProgramMap, offset: number) => void) {
    this.assemblers[PAT_PID] = new SectionAssembler();
  }

  /** What programme `number` is called by now. Recordings that were joined are one programme under several numbers. */
  currentNumber(number: number): number {
    return this.several ? number : (this.only ?? number);
  }

  follows(pid: number): boolean {
    return this.assemblers[pid] !== undefined;
  }

  push(data: Buffer, at: number, offset: number): void {
    const pid = pidOf(data, at);
    const assembler = this.assemblers[pid];
    if (!assembler || isDamaged(data, at)) return;
    for (const bytes of assembler.push(data, at)) this.take(bytes, pid, offset);
  }

  private take(bytes: Buffer, pid: number, offset: number): void {
    const latest = this.latest.get(pid);
    if (latest === bytes || latest?.equals(bytes)) return;
    const section = readSection(bytes);
    if (!section?.current) return;
    this.latest.set(pid, bytes);
    if (pid === PAT_PID && section.tableId === PAT_TABLE) {
      this.pat = bytes;
      const programmes = readPat(section).filter(({ number }) => number !== 0);
      // A last_section_number above 0 says that other sections list more.
      this.several ||= programmes.length > 1 || bytes[7] !== 0;
      this.only = programmes[0]?.number ?? this.only;
      this.associate(programmes);
    } else if (section.tableId === PMT_TABLE && this.pmtPids.get(section.extension) === pid) {
      const map = readPmt(section, pid);
      if (map) this.onMap(map, offset);
    }
  }

  private associate(programmes: readonly Association[]): void {
    for (const { number, pmtPid } of programmes) {
      this.pmtPids.set(number, pmtPid);
      // A PMT that comes back after another has stood in for it is news again.
      this.latest.delete(pmtPid);
      this.assemblers[pmtPid] ??= new SectionAssembler();
    }
  }
}
