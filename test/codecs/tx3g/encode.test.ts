import { describe, expect, it } from 'vitest';
import { decodeTx3g } from '../../../src/codecs/tx3g/decode.js';
import { encodeTx3g, type Tx3gOptions } from '../../../src/codecs/tx3g/encode.js';
import { readDescription } from '../../../src/formats/tx3g/description.js';
import type { Cue, Placement, Run } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds, toSeconds } from '../../../src/model/time.js';
import { description, encoded, sample, stored, tx3gTrack } from '../../support/text-stream.js';
import { cue, edges, fromHex, hex, timed, track, warningCodes } from '../../support/tracks.js';

const styled = (start: number, end: number, ...runs: Run[]): Cue => cue(start, end, '', { lines: [runs] });
const digits = (text: string): string => hex(fromHex(text));
const firstSample = (only: Cue, options?: Tx3gOptions): string =>
  hex(stored(encoded([only], edges(0, 4), options)).samples[0]!.data);
const roundTrip = (cues: Cue[], options?: Tx3gOptions): readonly Cue[] =>
  decodeTx3g(stored(encoded(cues, edges(0, 4, 8, 12), options)), new Diagnostics()).cues;

describe('samples', () => {
  //  segments  |0-------|4-------|8
  //  cue             [2.......6)
  it('repeat a cue in every segment that it touches, and fill silence', () => {
    const segments = [...encoded([cue(2, 6, 'A')], edges(0, 4, 8)).segments()];
    expect(segments.map((each) => each.map((s) => [toSeconds(s.start), toSeconds(s.end), hex(s.data)]))).toEqual([
      [
        [0, 2, '0000'],
        [2, 4, '000141'],
      ],
      [
        [4, 6, '000141'],
        [6, 8, '0000'],
      ],
    ]);
  });

  it('never round to zero duration', () => {
    const { samples } = stored(encoded([cue(1, 3.9998, 'A'), cue(4.0003, 5, 'B')], edges(0, 4, 8)));
    expect(samples.map(({ start }) => toSeconds(start))).toEqual([0, 1, 4, 5]);
  });

  it('show overlapping cues together', () => {
    expect(timed(roundTrip([cue(1, 5, 'A'), cue(3, 7, 'B')]))).toEqual([
      [1, 3, 'A'],
      [3, 5, 'A\nB'],
      [5, 7, 'B'],
    ]);
  });

  it('come back whole across edges, while equal neighbours stay two', () => {
    const cues = [cue(1, 2, 'No'), cue(2, 11, 'No')];
    expect(timed(roundTrip(cues))).toEqual(timed(cues));
  });

  it('are one for each change, however many cues there are', () => {
    const cues = Array.from({ length: 300 }, (_, at) => cue(at, at + 1.5, `${at}`));
    expect(stored(encoded(cues, edges(0, 300.5))).samples).toHaveLength(599);
  });

  it('hold 65,535 bytes and no more', () => {
    expect(firstSample(cue(0, 4, 'x'.repeat(65_535))).slice(0, 6)).toBe('ffff78');
    expect(() => firstSample(cue(0, 4, 'é'.repeat(32_768)))).toThrow(/00:00:00.000 takes 65,536 bytes/);
  });

  it('refuse images by name', () => {
    const images = [{ mediaType: 'image/png', data: new Uint8Array(1) }];
    expect(() => firstSample(cue(0, 4, '', { images }))).toThrow(/tx3g .* images/);
  });
});

describe('modifiers', () => {
  it('count characters, not bytes, with an exclusive end', () => {
    const only = cue(0, 4, '', { lines: [[{ text: 'é' }], [{ text: 'B', bold: true, color: 0xff0000ff }]] });
    expect(firstSample(only)).toBe(digits('0004 c3a90a42 00000016 7374796c 0001 0002 0003 0001 01 24 ff0000ff'));
  });

  it('count UTF-16 units with a warning, or code points on request', () => {
    const only = styled(0, 4, { text: 'A😀é' }, { text: 'B', bold: true });
    expect(firstSample(only)).toContain(digits('7374796c 0001 0004 0005'));
    expect(firstSample(only, { offsets: 'code-points' })).toContain(digits('7374796c 0001 0003 0004'));
    const diagnostics = new Diagnostics();
    encodeTx3g(track([only]), edges(0, 4), diagnostics);
    expect(warningCodes(diagnostics)).toEqual(['tx3g-offsets-ambiguous']);
  });

  it('say blinking, links, scroll delay and wrapping', () => {
    const only = styled(0, 4, { text: 'a', blink: true }, { text: 'b', link: 'x:y' });
    expect(firstSample(only, { scroll: { mode: 'in', delay: 1.5 }, wrap: true })).toBe(
      digits(`0002 6162  0000000c 626c6e6b 0000 0001  00000011 68726566 0001 0002 03 783a79 00
              0000000c 646c6179 000005dc  00000009 74777270 01`),
    );
  });

  it('bring every style back', () => {
    const only = styled(
      1,
      9,
      { text: 'plain ' },
      { text: 'b', bold: true, italic: true, underline: true, color: 0x00ff0080 },
      { text: 'f', fontFamily: 'Courier', fontScale: 2, blink: true, link: 'https://example.org/' },
    );
    expect(roundTrip([only])).toEqual([only]);
  });

  it.each([
    ['W3C שלום', ['tx3g-loss']],
    ['שלום W3C', []],
  ])('warn where the first letter of %s does not give its direction', (text, codes) => {
    const diagnostics = new Diagnostics();
    stored(encodeTx3g(track([cue(0, 1, text, { placement: { direction: 'rtl' } })]), edges(0, 4), diagnostics));
    expect(warningCodes(diagnostics)).toEqual(codes);
  });

  it('warn once of each thing that tx3g cannot say, and keep the words of ruby', () => {
    const cues = [0, 1].map((at) => styled(at, at + 1, { text: '字', ruby: 'じ', voice: 'Ann', background: 0xff }));
    const diagnostics = new Diagnostics();
    const back = decodeTx3g(stored(encodeTx3g(track(cues), edges(0, 4), diagnostics)), new Diagnostics());
    expect(warningCodes(diagnostics)).toEqual(['tx3g-loss', 'tx3g-loss', 'tx3g-loss']);
    expect(timed(back.cues)[0]).toEqual([0, 1, '字(じ)']);
  });
});

describe('karaoke', () => {
  //  segments  |0-------|4-------|8
  //  cue           [2 a [3 b  [5 c 7)
  const song = styled(
    2,
    7,
    { text: 'a' },
    { text: 'b', karaoke: fromSeconds(3) },
    { text: 'c', karaoke: fromSeconds(5) },
  );

  it("counts from each piece's own start, and stays within it", () => {
    const [, first, second] = stored(encoded([song], edges(0, 4, 8))).samples;
    const krok = (a: string, b: string, c: string): string =>
      digits(`0003 616263 00000026 6b726f6b 00000000 0003 ${a} 0000 0001 ${b} 0001 0002 ${c} 0002 0003`);
    expect(hex(first!.data)).toBe(krok('000003e8', '000007d0', '000007d0'));
    expect(hex(second!.data)).toBe(krok('00000000', '000003e8', '00000bb8'));
  });

  it('comes back at its times', () => {
    expect(roundTrip([song])).toEqual([song]);
  });
});

describe('descriptions', () => {
  it('are as TS 26.245 lays them out', () => {
    expect(encoded([], edges(0, 4)).descriptions.map(hex)).toEqual([
      digits(`00000045 74783367 000000000000 0001 00000000 01 ff 00000000 0024 0040 02ac 04c0
              0000 0000 0001 00 24 ffffffff 00000017 66746162 0001 0001 0a 53616e732d5365726966`),
    ]);
  });

  it('carry the forced and scroll flags', () => {
    const options = { scroll: { mode: 'in-out', direction: 'left' } } as const;
    const forced = encodeTx3g(track([], { role: 'forced' }), edges(0, 4), new Diagnostics(), options);
    expect(readDescription(forced.descriptions[0]!).displayFlags).toBe(0xc00000e0);
    expect(decodeTx3g(stored(forced), new Diagnostics()).role).toBe('forced');
  });

  it.each<[Placement, number]>([
    [{ anchor: 'top' }, 1],
    [{ anchor: 'middle' }, 1],
    [{ area: { left: 0.25, top: 0.5, width: 0.5, height: 0.25 } }, 1],
    [{ align: 'left', anchor: 'top' }, 2],
    [{ align: 'right' }, 2],
    [{ vertical: 'rl', anchor: 'top' }, 2],
  ])('keep the placement %j with a box, or with %i of them', (placement, count) => {
    const cues = [cue(0, 1, 'usual'), cue(1, 2, 'placed', { placement })];
    expect(encoded(cues, edges(0, 4), { alignment: 'descriptions' }).descriptions).toHaveLength(count);
    expect(roundTrip(cues, { alignment: 'descriptions' })).toEqual(cues);
    expect(encoded(cues, edges(0, 4)).descriptions).toHaveLength(1);
    if (!placement.vertical) expect(roundTrip(cues)).toEqual(cues);
  });

  it('are one under sbtl, which says so when that loses an alignment', () => {
    const diagnostics = new Diagnostics();
    const cues = [cue(0, 1, 'a'), cue(1, 2, 'b', { placement: { align: 'left', anchor: 'top' } })];
    const { handler, descriptions } = encodeTx3g(track(cues), edges(0, 4), diagnostics, { handler: 'sbtl' });
    expect([handler, descriptions.map((each) => readDescription(each).displayFlags)]).toEqual(['sbtl', [0x20000000]]);
    expect(warningCodes(diagnostics)).toEqual(['tx3g-loss']);
  });
});

describe('a tx3g input', () => {
  const highlighted = fromHex('0001 41 0000000c 686c6974 0000 0001');
  const { cues, native, nativeOnly } = decodeTx3g(tx3gTrack([sample(1, 2, highlighted)]), new Diagnostics());

  it('keeps its bytes when it is shifted', () => {
    const moved = stored(encodeTx3g(track(cues, { native, shift: fromSeconds(-1.5) }), edges(0, 4), new Diagnostics()));
    expect(moved.samples.map(({ end, data }) => [toSeconds(end), hex(data)])).toEqual([
      [0.5, hex(highlighted)],
      [4, '0000'],
    ]);
    expect(moved.descriptions).toEqual([description()]);
    expect(nativeOnly).toEqual(['highlighting']);
  });

  it('is written afresh, with a warning, when the job sets its look', () => {
    const diagnostics = new Diagnostics();
    const { descriptions } = encodeTx3g(track(cues, { native }), edges(0, 4), diagnostics, { font: 'Arial' });
    expect(readDescription(descriptions[0]!).fonts).toEqual([{ id: 1, name: 'Arial' }]);
    expect(warningCodes(diagnostics)).toEqual(['tx3g-rewritten']);
  });
});
