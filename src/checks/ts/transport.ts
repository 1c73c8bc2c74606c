import type { ByteSource } from '../../bytes/source.js';
import { clockDifference, TS_CLOCK } from '../../containers/ts/clock.js';
import {
  hasPcr,
  hexCode,
  isDamaged,
  NULL_PID,
  PAT_PID,
  pcrOf,
  pidName,
  pidOf,
  signalsDiscontinuity,
} from '../../containers/ts/packet.js';
import { eachPacket, readRuns } from '../../containers/ts/read/framing.js';
import type { TsProgramme } from '../../containers/ts/read/programme.js';
import { readSection, SectionAssembler } from '../../containers/ts/sections.js';
import { natureOf } from '../../containers/ts/stream-types.js';
import { PAT_TABLE, PMT_TABLE, readPat, readPmt, type Association } from '../../containers/ts/tables.js';
import { flicks, fromMillis, SECOND, toMillis, type Flicks } from '../../model/time.js';
import { Continuity } from './continuity.js';
import type { TsFindings, TsPlace, TsRule } from './findings.js';

const LONGEST_PCR_TICKS = TS_CLOCK / 10;
/** Past this a PCR is not late but belongs to another clock. */
const PCR_JUMP_TICKS = 10 * TS_CLOCK;
const LONGEST_TABLE_INTERVAL = fromMillis(500);
/** The PAT and CAT, and the NIT, SDT and EIT of DVB. */
const SECTION_PIDS = [PAT_PID, 0x01, 0x10, 0x11, 0x12];

/** The rules of the packet layer, for the whole multiplex. */
export async function checkTransport(
  source: ByteSource,
  programmes: readonly TsProgramme[],
  findings: TsFindings,
): Promise<void> {
  const check = new TransportCheck(programmes, findings);
  const visit = check.push.bind(check);
  for await (const run of readRuns(source, ({ code, message, offset }) => findings.add(code, message, { offset }))) {
    eachPacket(run, visit);
  }
  check.end();
}

const LONGEST_HLS_SEGMENT = fromMillis(30_000);

/** HLS needs its tables only at the start of a segment (RFC 8216, 3.2), and has no text in streams of its own. */
const mayBeHlsSegment = ({ duration, streams, packetsByPid }: TsProgramme): boolean =>
  duration > LONGEST_TABLE_INTERVAL &&
  duration <= LONGEST_HLS_SEGMENT &&
  !packetsByPid.has(NULL_PID) &&
  streams.map(natureOf).every(({ kind, name }) => kind !== 'other' || name === 'metadata' || name === 'SCTE 35');

interface Repeating {
  readonly rule: TsRule;
  readonly name: string;
  /** When it was last seen, or first due. */
  last: Flicks | undefined;
  times: number;
}

class TransportCheck {
  private readonly continuity = new Continuity();
  private readonly assemblers = new Map(SECTION_PIDS.map((pid) => [pid, new SectionAssembler()]));
  private readonly clocks = new Map<number, { last?: number; signalled: boolean }>();
  private readonly pat: Repeating;
  private readonly pmts = new Map<number, Repeating>();
  /** Any programme's PCR times the whole multiplex. */
  private readonly timing: TsProgramme | undefined;
  private readonly timingPids: ReadonlySet<number>;
  /** Tables that have come late since the last PCR. */
  private readonly overdue: Parameters<TsFindings['add']>[] = [];

  constructor(
    private readonly programmes: readonly TsProgramme[],
    private readonly findings: TsFindings,
  ) {
    this.timing = programmes.find(({ arrivals }) => arrivals.known);
    this.timingPids = new Set(this.timing?.versions.map(({ map }) => map.pcrPid));
    this.pat = { rule: 'ts-pat-interval', name: 'the PAT', last: this.place(0).time, times: 0 };
    for (const { pcrPid } of programmes.flatMap(({ map, allMaps }) => [map, ...allMaps])) {
      this.clocks.set(pcrPid, { signalled: false });
    }
  }

  push(data: Buffer, at: number, offset: number): void {
    const pid = pidOf(data, at);
    if (isDamaged(data, at)) {
      this.findings.add('ts-transport-error', `${pidName(pid)}: the packet is marked as damaged`, this.place(offset));
    }
    if (pid === NULL_PID) return;
    const order = this.continuity.push(data, at, pid);
    if (typeof order === 'object') this.findings.add('ts-continuity', order.fault, this.place(offset));
    if (order === 'duplicate') return;
    this.followClock(data, at, pid, offset);
    const sections = this.assemblers.get(pid)?.push(data, at);
    if (sections) for (const section of sections) this.takeSection(section, pid, offset);
  }

  end(): void {
    const start = { offset: 0 };
    if (this.pat.times === 0) this.findings.add('ts-pat-missing', 'the stream has no PAT', start);
    for (const { times, name } of this.pmts.values()) {
      if (times === 0) this.findings.add('ts-pmt-missing', `${name} is named by the PAT, but never comes`, start);
    }
    const end = this.timing ? (this.timing.endSlot - 1) * this.timing.framing.stride : 0;
    const tables = [this.pat, ...this.pmts.values()];
    if (tables.every(({ times }) => times === 1) && this.programmes.every(mayBeHlsSegment)) {
      const message = 'the PAT and PMT come only once, which does for an HLS segment but not for broadcast';
      this.findings.add('ts-tables-once', message, start);
    } else {
      for (const table of tables) if (table.times > 0) this.repeat(table, end);
    }
    this.settleTables(false, end);
    for (const programme of this.programmes) this.endProgramme(programme, end);
  }

  private endProgramme(
    { map, streams, arrivals, packetsByPid, firstMap, duration, endSlot }: TsProgramme,
    end: number,
  ): void {
    const place = { offset: firstMap?.offset ?? 0 };
    for (const { pid } of streams.filter((stream) => !packetsByPid.has(stream.pid))) {
      this.findings.add('ts-pid-missing', `programme ${map.number} lists ${pidName(pid)}, which has no packets`, place);
    }
    if (map.pcrPid !== NULL_PID && arrivals.slots.length === 0) {
      this.findings.add('ts-pcr-missing', `programme ${map.number} has no PCR on ${pidName(map.pcrPid)}`, place);
    }
    if (!arrivals.known) return;
    // No PCR times the last packets, so both their number and the frames in them have to say that they take long.
    const [first, last] = [arrivals.timeAt(arrivals.slots[0] ?? 0), arrivals.timeAt(arrivals.slots.at(-1) ?? 0)];
    const unclocked = flicks(Math.min(arrivals.timeAt(endSlot) - last, duration - (last - first)));
    if (unclocked <= SECOND) return;
    const message = `${pidName(map.pcrPid)}: the PCR stops about ${toMillis(unclocked)} ms before the programme does`;
    this.findings.add('ts-pcr-interval', message, this.place(end));
  }

  private followClock(data: Buffer, at: number, pid: number, offset: number): void {
    const [signals, stamped] = [signalsDiscontinuity(data, at), hasPcr(data, at)];
    const clock = signals || stamped ? this.clocks.get(pid) : undefined;
    if (!clock) return;
    clock.signalled ||= signals;
    if (!stamped) return;
    const pcr = pcrOf(data, at);
    const step = clock.signalled ? 0 : clockDifference(pcr, clock.last ?? pcr);
    if (this.timingPids.has(pid)) this.settleTables(clock.signalled || step < 0 || step > PCR_JUMP_TICKS, offset);
    [clock.last, clock.signalled] = [pcr, false];
    const millis = (step * 1000) / TS_CLOCK;
    if (step < 0 || step > PCR_JUMP_TICKS) {
      const message = `${pidName(pid)}: the PCR jumps by ${(millis / 1000).toFixed(3)} s with no discontinuity_indicator`;
      this.findings.add('ts-pcr-jump', message, this.place(offset));
    } else if (Math.floor(step) > LONGEST_PCR_TICKS) {
      const message = `${pidName(pid)}: two PCRs are ${millis.toFixed(1)} ms apart, and the most is 100 ms`;
      this.findings.add('ts-pcr-interval', message, this.place(offset));
    }
  }

  /** Programme time runs on with the frames, so up to the first PCR of a new time base it is no measure of arrival. */
  private settleTables(newTimeBase: boolean, offset: number): void {
    const overdue = this.overdue.splice(0);
    if (newTimeBase) for (const table of [this.pat, ...this.pmts.values()]) table.last = this.place(offset).time;
    else for (const finding of overdue) this.findings.add(...finding);
  }

  private takeSection(bytes: Buffer, pid: number, offset: number): void {
    const tableId = bytes.readUInt8(0);
    // Only the long form of a section has a CRC.
    if (bytes.readUInt8(1) < 0x80 && tableId !== PAT_TABLE && tableId !== PMT_TABLE) return;
    const section = readSection(bytes);
    if (!section) {
      const message = `${pidName(pid)}: a section with table_id ${hexCode(tableId)} has a wrong CRC_32`;
      this.findings.add('ts-crc', message, this.place(offset));
    } else if (pid === PAT_PID && tableId === PAT_TABLE) {
      this.repeat(this.pat, offset);
      if (section.current) this.expectMaps(readPat(section), bytes[7] === 0, offset);
    } else if (tableId === PMT_TABLE) {
      const pmt = this.pmts.get(section.extension);
      if (pmt) this.repeat(pmt, offset);
      if (readPmt(section, pid)) return;
      this.findings.add(
        'ts-table-invalid',
        `${pidName(pid)}: a length in the PMT points past its end`,
        this.place(offset),
      );
    }
  }

  /** A `whole` PAT also ends the programmes that it leaves out. */
  private expectMaps(listed: readonly Association[], whole: boolean, offset: number): void {
    for (const number of whole ? this.pmts.keys() : []) {
      if (!listed.some((each) => each.number === number)) this.pmts.delete(number);
    }
    for (const { number, pmtPid } of listed.filter((each) => each.number !== 0)) {
      if (!this.assemblers.has(pmtPid)) this.assemblers.set(pmtPid, new SectionAssembler());
      if (this.pmts.has(number)) continue;
      const name = `the PMT of programme ${number}`;
      this.pmts.set(number, { rule: 'ts-pmt-interval', name, last: this.place(offset).time, times: 0 });
    }
  }

  private repeat(table: Repeating, offset: number): void {
    const place = this.place(offset);
    const interval = flicks((place.time ?? 0) - (table.last ?? 0));
    table.last = place.time;
    table.times++;
    if (interval <= LONGEST_TABLE_INTERVAL) return;
    const message = `${table.name} has not come for ${toMillis(interval)} ms, and the most is 500 ms`;
    this.overdue.push([table.rule, message, place]);
  }

  /** Only what lies between the first and last PCR has a time that is sure. */
  private place(offset: number): TsPlace {
    if (!this.timing) return { offset };
    const { arrivals, framing } = this.timing;
    const slot = Math.min(
      Math.max(Math.floor(offset / framing.stride), arrivals.slots[0] ?? 0),
      arrivals.slots.at(-1) ?? 0,
    );
    return { offset, time: flicks(arrivals.timeAt(slot)) };
  }
}
