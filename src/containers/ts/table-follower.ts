import { isDamaged, PAT_PID, PID_COUNT, pidOf } from './packet.js';
import { readSection, SectionAssembler } from './sections.js';
import { PAT_TABLE, PMT_TABLE, readPat, readPmt, type Association, type ProgramMap } from './tables.js';

/** Keeps up with the PAT and the PMTs as packets go by, and tells of each PMT that differs from the last. */
export class TableFollower {
  /** The PID of each programme's PMT, by programme number. */
  readonly pmtPids = new Map<number, number>();
  /** The latest section of the PAT. */
  pat: Uint8Array | undefined;
  private readonly assemblers = new Array<SectionAssembler | undefined>(PID_COUNT).fill(undefined);
  private readonly latest = new Map<number, Buffer>();

  /** `known` lets a PMT be read that comes before the first PAT. */
  constructor(
    private readonly onMap: (map: ProgramMap, offset: number) => void,
    known: readonly Association[] = [],
  ) {
    this.assemblers[PAT_PID] = new SectionAssembler();
    this.associate(known);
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
      this.associate(readPat(section));
    } else if (section.tableId === PMT_TABLE && this.pmtPids.get(section.extension) === pid) {
      const map = readPmt(section, pid);
      if (map) this.onMap(map, offset);
    }
  }

  private associate(programmes: readonly Association[]): void {
    for (const { number, pmtPid } of programmes) {
      if (number === 0 || this.pmtPids.get(number) === pmtPid) continue;
      this.pmtPids.set(number, pmtPid);
      this.latest.delete(pmtPid);
      this.assemblers[pmtPid] ??= new SectionAssembler();
    }
  }
}
