import { ByteWriter } from '../../bytes/writer.js';
import type { Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { add, formatClock, fromMillis, later, ZERO, type Flicks } from '../../model/time.js';
import { screensBySegment, type Screen } from '../../model/timeline.js';
import type { Role, TextTrack } from '../../model/track.js';
import { Alphabet, chooseDesignation } from './alphabet.js';
import { RowComposer } from './compose-rows.js';
import { withParity, writeNibble, writeTriplet } from './hamming.js';
import { layOutPage, triplet, type PageLayout, type Paragraph } from './lay-out-page.js';
import { COLUMNS, Mode, PacketNumber, TRIPLETS_PER_PACKET, writeDataField, type Packet } from './packets.js';

export const DEFAULT_PAGE = 888;

/** A PES_data_field, and the programme time at which a receiver shows it. */
export interface TeletextPes {
  readonly time: Flicks;
  readonly payload: Uint8Array;
}

/** A PES holds one frame's lines, so a page changes at most once in this time. */
const FRAME = fromMillis(40);
const MOST_TRIPLETS = 16 * TRIPLETS_PER_PACKET - 1;
const END_TRIPLET = triplet(0x3f, Mode.End, 0x7f);

/** A header of this page ends the one before it and starts none (EN 300 706, A.1). */
const FILLER_PAGE = 0xff;

const magazineOf = (page: number): number => Math.floor(page / 100);
const digitsOf = (page: number): number => parseInt(String(page % 100), 16);

/** The body of a teletext_descriptor (EN 300 468, 6.2.43) for one page, given as it is dialled. */
export function teletextDescriptorBody(iso639Part2: string, role: Role, page: number): Uint8Array {
  const type = role === 'caption' ? 0x05 : 0x02;
  return new ByteWriter(5)
    .ascii(iso639Part2)
    .u8((type << 3) | (magazineOf(page) & 7))
    .u8(digitsOf(page))
    .finish();
}

/**
 * A track as teletext subtitles on `page` (100 to 899), from time 0 to the erase after its last cue.
 * What is on screen is sent again at each of the rising times in `repeatAt`, for receivers that tune in there.
 */
export function writeTeletext(
  track: TextTrack,
  page: number,
  jobDiagnostics: Diagnostics,
  repeatAt: readonly Flicks[] = [],
): TeletextPes[] {
  const diagnostics = jobDiagnostics.about(track.input);
  const designation = chooseDesignation(track);
  const composer = new RowComposer(new Alphabet(designation, diagnostics), diagnostics);
  const frame = pageFrame(page, designation);
  const erase = writeDataField([frame.header, frame.filler]);
  let showing = new Map<Cue, Paragraph>();
  const sent: TeletextPes[] = [];
  const screens = screensOf(track.cues, repeatAt);
  for (const [index, { start, cues }] of screens.entries()) {
    const previous = sent.at(-1);
    const time = previous ? later(start, add(previous.time, FRAME)) : start;
    const next = screens[index + 1];
    // The first page is never left out: in a stream of only text, its PTS is what marks time 0.
    const fleeting = previous && next && next.start < add(time, FRAME);
    if (fleeting && cues.every((cue) => showing.has(cue) || next.cues.includes(cue))) continue;
    const fresh = cues.find((cue) => !showing.has(cue));
    const warn = (code: string, what: string): void => {
      if (fresh) diagnostics.warn(code, `at ${formatClock(start)} ${what}`, { line: fresh.sourceLine });
    };
    if (time - start >= FRAME)
      warn('teletext-delayed', `cues follow faster than one a frame; this one is shown at ${formatClock(time)}`);
    const before = showing;
    const paragraphs = cues.map(
      (cue) => [cue, before.get(cue) ?? { rows: composer.compose(cue), placement: cue.placement }] as const,
    );
    showing = new Map(paragraphs);
    if (cues.length === 0) {
      sent.push({ time, payload: erase });
      continue;
    }
    const layout = layOutPage([...showing.values()]);
    warnOfOverflow(layout, warn);
    const body = bodyPackets(frame.header.magazine, layout);
    sent.push({
      time,
      payload: writeDataField([frame.header, frame.designation, ...body, frame.filler]),
    });
  }
  return sent;
}

/** Every change of the screen and every repeat, ending with an empty screen. */
function screensOf(cues: readonly Cue[], repeatAt: readonly Flicks[]): Screen[] {
  const last = cues.reduce((end, cue) => later(end, cue.end), repeatAt.at(-1) ?? ZERO);
  const edges = [ZERO, ...repeatAt.filter((time) => time > 0), add(last, FRAME)];
  return [...screensBySegment(cues, { edges, timescale: 90_000 })].flat();
}

function warnOfOverflow(layout: PageLayout, warn: (code: string, what: string) => void): void {
  if (layout.rowsLost > 0) {
    warn(
      'teletext-rows-lost',
      `the text needs ${layout.rowsLost} more rows than a teletext page has; they are left out`,
    );
  } else if (!layout.doubleHeight) {
    warn('teletext-single-height', `the text takes ${layout.rows.length} rows, and fits only in single height`);
  }
  if (layout.triplets.length > MOST_TRIPLETS) {
    warn(
      'teletext-accents-lost',
      'the page has more special characters than packet 26 holds; the last are shown plain',
    );
  }
}

const tripletPacket = (magazine: number, number: number, code: number, triplets: readonly number[]): Packet => {
  const data = new Uint8Array(COLUMNS).fill(writeNibble(code), 0, 1);
  triplets.forEach((value, index) => data.set(writeTriplet(value), 1 + index * 3));
  return { magazine, number, data };
};

/** The packets around a page's text, which are the same every time. */
function pageFrame(page: number, designation: number): Record<'header' | 'designation' | 'filler', Packet> {
  const magazine = magazineOf(page);
  // 9.3.1: C4 erases, C6 marks a subtitle, C7 hides the header, C8 an update, C9 is out of sequence; C12-14 the subset.
  const subset = ((designation & 4) >> 1) | ((designation & 2) << 1) | ((designation & 1) << 3);
  const header = (digits: number, control: readonly number[]): Packet => {
    const data = new Uint8Array(COLUMNS).fill(withParity(0x20));
    data.set([digits & 15, digits >> 4, ...control, subset].map(writeNibble));
    return { magazine, number: PacketNumber.Header, data };
  };
  // 9.4.2: a basic page in this character set, with English Latin as its second, on a transparent screen (colour 8).
  const triplets = [designation << 7, ...new Array<number>(11).fill(0), (8 << 4) | (8 << 9)];
  return {
    header: header(digitsOf(page), [0, 0b1000, 0, 0b1000, 0b0111]),
    designation: tripletPacket(magazine, PacketNumber.PageDesignation, 0, triplets),
    filler: header(FILLER_PAGE, [0, 0, 0, 0, 0b0101]),
  };
}

function bodyPackets(magazine: number, layout: PageLayout): Packet[] {
  const packets: Packet[] = [];
  const triplets = layout.triplets.slice(0, MOST_TRIPLETS);
  for (let at = 0; triplets.length > 0 && at <= triplets.length; at += TRIPLETS_PER_PACKET) {
    const part = triplets.slice(at, at + TRIPLETS_PER_PACKET);
    while (part.length < TRIPLETS_PER_PACKET) part.push(END_TRIPLET);
    packets.push(tripletPacket(magazine, PacketNumber.Characters, packets.length, part));
  }
  for (const { number, codes } of layout.rows) packets.push({ magazine, number, data: codes.map(withParity) });
  return packets;
}
