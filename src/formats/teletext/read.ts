import { formatClock, type Flicks } from '../../model/time.js';
import { ScreenLog } from '../grid/screen-log.js';
import { designationsFor, isArabic } from './character-sets.js';
import { readNibble, readTriplet, withoutParity } from './hamming.js';
import { LAST_ROW, PacketNumber, readDataField, TRIPLETS_PER_PACKET, type Packet } from './packets.js';
import { renderPage, type PageMemory } from './render-page.js';

/** A page that a teletext_descriptor announces. */
export interface AnnouncedPage {
  /** As it is dialled: `888`. */
  readonly page: string;
  /** ISO 639-2. */
  readonly language: string;
  readonly subtitles: boolean;
  readonly hardOfHearing: boolean;
}

const pageName = (magazine: number, digits: number): string => (magazine * 0x100 + digits).toString(16).toUpperCase();

/** EN 300 468, 6.2.43. */
export function readTeletextDescriptor(body: Uint8Array): AnnouncedPage[] {
  return Array.from({ length: Math.floor(body.length / 5) }, (_, index) => {
    const [a = 0, b = 0, c = 0, typeAndMagazine = 0, digits = 0] = body.subarray(index * 5);
    const type = typeAndMagazine >> 3;
    const page = pageName(typeAndMagazine & 7 || 8, digits);
    return {
      page,
      language: String.fromCharCode(a, b, c),
      subtitles: type === 2 || type === 5,
      hardOfHearing: type === 5,
    };
  });
}

interface Page {
  readonly memory: PageMemory;
  readonly log: ScreenLog;
  /** The region of Table 32 in which the header's three bits count, where no packet 28 or 29 names one. */
  readonly region: number;
}

export interface TeletextOptions {
  /** Pages to decode even if their headers do not mark them as subtitles. */
  readonly wanted: ReadonlySet<string>;
  /** A page's BCP 47 language, where it is known. */
  readonly languageOf: (page: string) => string | undefined;
}

/** Decodes the subtitle pages of one stream. */
export class TeletextDecoder {
  private readonly pages = new Map<string, Page>();
  /** By magazine: the page whose rows are arriving. */
  private readonly receiving = new Map<number, Page>();
  private readonly magazineSets = new Map<number, Pick<PageMemory, 'first' | 'second'>>();
  private serial = false;

  constructor(private readonly options: TeletextOptions) {}

  /** Takes a PES_data_field. */
  push(payload: Uint8Array, time: Flicks): void {
    for (const packet of readDataField(payload)) {
      if (!packet) this.noteLoss(this.receiving.values(), time);
      else if (packet.number === PacketNumber.Header) this.header(packet, time);
      else if (packet.number === PacketNumber.MagazineDesignation) {
        const sets = readDesignation(packet);
        if (sets) this.magazineSets.set(packet.magazine, sets);
      } else this.body(packet, time);
    }
  }

  /** The pages, by name. */
  finish(end: Flicks): Map<string, ScreenLog> {
    for (const { log } of this.pages.values()) log.close(end);
    return new Map([...this.pages].map(([name, { log }]) => [name, log]));
  }

  private noteLoss(pages: Iterable<Page>, time: Flicks): void {
    const message = `teletext packets are damaged, first at ${formatClock(time)}; text may be missing`;
    for (const { log } of pages) log.note('teletext-packet-damaged', message);
  }

  /** EN 300 706, 9.3.1. A header ends the page before it: in its own magazine, or in serial mode in any. */
  private header({ magazine, data }: Packet, time: Flicks): void {
    if (this.serial) this.receiving.clear();
    else this.receiving.delete(magazine);
    const [units, tens, , c4, , c5to6, , c11to14] = Array.from(data.subarray(0, 8), readNibble);
    if (units === undefined || tens === undefined || c4 === undefined || c5to6 === undefined || c11to14 === undefined) {
      this.noteLoss(
        [...this.pages].filter(([name]) => name.startsWith(String(magazine))).map(([, page]) => page),
        time,
      );
      return;
    }
    this.serial = (c11to14 & 1) !== 0;
    if (tens === 15 && units === 15) return;
    const name = pageName(magazine, tens * 16 + units);
    const isSubtitle = (c5to6 & 8) !== 0;
    const page = this.pages.get(name) ?? (isSubtitle || this.options.wanted.has(name) ? this.addPage(name) : undefined);
    if (!page) return;
    const { memory, log, region } = page;
    log.cut(time);
    if (c4 & 8) {
      memory.rows.clear();
      memory.enhancements.length = 0;
    }
    const subset = ((c11to14 & 2) << 1) | ((c11to14 & 4) >> 1) | (c11to14 >> 3);
    const sets = this.magazineSets.get(magazine);
    memory.first = ((sets?.first ?? region) & ~7) | subset;
    memory.second = sets?.second ?? 0;
    memory.boxedOnly = (c5to6 & 0b1100) !== 0;
    this.receiving.set(magazine, page);
  }

  private addPage(name: string): Page {
    const memory: PageMemory = { rows: new Map(), enhancements: [], first: 0, second: 0, boxedOnly: true };
    const log: ScreenLog = new ScreenLog(() => {
      if (isArabic(memory.first))
        log.note(
          'teletext-script-unsupported',
          'the page is in Arabic, which cuepack cannot decode; its text is garbled',
        );
      return renderPage(memory, () =>
        log.note('teletext-character-damaged', 'characters fail their parity check; each is shown as U+FFFD'),
      );
    });
    const page = { memory, log, region: designationsFor(this.options.languageOf(name))[0] ?? 0 };
    this.pages.set(name, page);
    return page;
  }

  private body(packet: Packet, time: Flicks): void {
    const page = this.receiving.get(packet.magazine);
    if (!page) return;
    const { memory, log } = page;
    if (packet.number <= LAST_ROW) {
      log.amend(time);
      memory.rows.set(packet.number, [...packet.data].map(withoutParity));
    } else if (packet.number === PacketNumber.Characters) {
      log.amend(time);
      const code = readNibble(packet.data[0]);
      const triplets = Array.from({ length: TRIPLETS_PER_PACKET }, (_, index) =>
        readTriplet(packet.data, 1 + index * 3),
      );
      if (code === undefined || triplets.includes(undefined)) this.noteLoss([page], time);
      if (code !== undefined) memory.enhancements[code] = triplets.filter((each) => each !== undefined);
    } else if (packet.number === PacketNumber.PageDesignation) Object.assign(memory, readDesignation(packet));
  }
}

/** The two G0 sets of a packet X/28/0 or M/29/0 (9.4.2, 9.5.1), or of their level 3.5 twins. */
function readDesignation({ data }: Packet): Pick<PageMemory, 'first' | 'second'> | undefined {
  const code = readNibble(data[0]);
  const [one, two] = [readTriplet(data, 1), readTriplet(data, 4)];
  if ((code !== 0 && code !== 4) || one === undefined || two === undefined || (one & 15) !== 0) return undefined;
  const first = (one >> 7) & 0x7f;
  const second = (one >> 14) | ((two & 7) << 4);
  return { first, second: second === 0x7f ? first : second };
}
