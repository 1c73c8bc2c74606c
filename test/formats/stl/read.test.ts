import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { ReadContext } from '../../../src/formats/format.js';
import { readStl } from '../../../src/formats/stl/read.js';
import { cueText, rgba } from '../../../src/model/cue.js';
import { CuepackError } from '../../../src/model/diagnostics.js';
import { toSeconds } from '../../../src/model/time.js';
import { NTSC_RATE } from '../../../src/model/timecode.js';
import { corpusFiles, corpusPath, describeNeeding } from '../../support/needs.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';

const OFFSETS = { DFC: 3, DSC: 11, CCT: 12, LC: 14, TNB: 238, MNR: 253, TCS: 255, TCP: 256 };
type Header = Partial<Record<keyof typeof OFFSETS, string>>;

function stl(header: Header, ...blocks: Buffer[]): Buffer {
  const gsi = Buffer.alloc(1024, ' ');
  gsi.write('850');
  const fields = { DFC: 'STL25.01', DSC: '1', CCT: '00', LC: '09', MNR: '23', TCS: '1', TCP: '00000000', ...header };
  for (const [name, value] of Object.entries(fields)) gsi.write(value, OFFSETS[name as keyof Header]);
  return Buffer.concat([gsi, ...blocks]);
}

function tti(
  text: string,
  { from = '0:0:1:0', to = '0:0:2:0', sn = 1, ebn = 0xff, cs = 0, vp = 22, jc = 2, cf = 0 } = {},
): Buffer {
  const block = Buffer.alloc(128, 0x8f);
  block.set([0, sn, 0, ebn, cs, ...`${from}:${to}`.split(':').map(Number), vp, jc, cf]);
  block.write(text, 16, 'latin1');
  return block;
}

function read(data: Uint8Array, more: Partial<ReadContext> = {}) {
  const context = readContext('film.stl', more);
  const subtitles = readStl(data, context);
  const { cues, programmeStart } = subtitles;
  return {
    ...subtitles,
    texts: cues.map(cueText),
    start: programmeStart && toSeconds(programmeStart),
    codes: warningCodes(context.diagnostics),
  };
}

const at = (hours: number, seconds = 1): Buffer =>
  tti('A', { from: `${hours}:0:${seconds}:0`, to: `${hours}:0:${seconds + 1}:0` });

describe('readStl', () => {
  it('reads time codes at 25 and 30 frames a second, or at the rate of the job', () => {
    const block = tti('A', { from: '1:0:0:15', to: '1:0:2:0' });
    expect(timed(read(stl({}, block)).cues)).toEqual([[3600.6, 3602, 'A']]);
    expect(timed(read(stl({ DFC: 'STL30.01' }, block)).cues)).toEqual([[3600.5, 3602, 'A']]);
    expect(timed(read(stl({ DFC: 'STL30.01' }, block), { frameRate: NTSC_RATE }).cues)).toEqual([
      [3604.1005, 3605.602, 'A'],
    ]);
  });

  it('starts at midnight a programme whose leader runs up to it', () => {
    const leader = tti('A', { from: '23:59:50:0', to: '23:59:55:0' });
    expect(read(stl({}, leader, at(0, 5), at(0, 9)))).toMatchObject({ start: 86_400, codes: [] });
  });

  it('counts on past midnight', () => {
    expect(timed(read(stl({}, tti('A', { from: '23:59:59:0', to: '0:0:1:0' }), at(0, 5))).cues)).toEqual([
      [86_399, 86_401, 'A'],
      [86_405, 86_406, 'A'],
    ]);
  });

  it.each([
    ['00', '\xc8Uber \xcfcaj \xfb\xa4', 'Über čaj ß$'],
    ['00', 'kra\xc2gis', 'kraģis'],
    ['01', '\xb4\xd0', 'Да'],
    ['02', '\xe4\xc7', 'لا'],
    ['03', '\xcd\xe1\xe9', 'Ναι'],
    ['03', '\xc8\xe1 \xa2\xf1\xe8\xf9 \xe1\xfd\xf1\xe9\xef', 'Θα ’ρθω αύριο'],
    ['04', '\xeb\xef', 'כן'],
  ])('reads character table %s', (CCT, bytes, text) => {
    expect(read(stl({ CCT }, tti(bytes)))).toMatchObject({ texts: [text], codes: [] });
  });

  it.each([
    ['00', 'D\xe9j\xe0 vu, tr\xe8s \xe9tonn\xe9 \xe0 No\xebl, l\xe0', 'windows-1252'],
    ['01', '\xfd\xf2\xee \xee\xf7\xe5\xed\xfc \xf5\xee\xf0\xee\xf8\xee', 'windows-1251'],
    ['03', '\xa2\xf3\xe5 \xec\xe5 \xde\xf3\xf5\xf7\xef', 'windows-1253'],
    ['00', 'D\xc3\xa9j\xc3\xa0 \xc3\xa9t\xc3\xa9', 'UTF-8'],
  ])('says that text under table %s, %j, is in %s', (CCT, bytes, encoding) => {
    const context = readContext();
    readStl(stl({ CCT }, tti(bytes)), context);
    expect(context.diagnostics.warnings[0]?.message).toContain(`looks like ${encoding}`);
  });

  it.each([
    ['00', 'US$ 5', 'US$ 5'],
    ['04', '!12 \xed\xe5\xec\xf9', 'שלום 12!'],
  ])('mends text under table %s, %j', (CCT, bytes, text) => {
    expect(read(stl({ CCT }, tti(bytes)))).toMatchObject({ texts: [text], codes: ['stl-text-mended'] });
  });

  it('does not take a stray 23:00 in the morning for the eve of midnight', () => {
    const endless = tti('A', { from: '10:0:0:0', to: '23:59:59:0' });
    const { cues } = read(stl({}, endless, at(10), at(23), at(10, 5)));
    expect(cues.map(({ start }) => toSeconds(start))).toEqual([36_000, 36_001, 82_801, 36_005]);
  });

  it("warns of the file's label where it would be shown", () => {
    const label = tti('Film', { from: '0:0:0:0', to: '0:0:0:8' });
    expect(read(stl({}, label, at(0))).codes).toEqual(['stl-label-shown']);
  });

  it("takes the job's encoding over the header's table", () => {
    expect(read(stl({}, tti('\xc4\xe0')), { encoding: 'windows-1251' }).texts).toEqual(['Да']);
  });

  it.each(
    Object.entries({
      '01': 'sq',
      '08': 'de',
      '0F': 'fr',
      '1D': 'nl',
      '2B': 'wa',
      '7F': 'am',
      '70': 'el',
      '56': 'ru',
      '45': 'zu',
      '00': undefined,
      '30': undefined,
    }),
  )('reads language code %s as %s', (LC, language) => {
    expect(read(stl({ LC })).language).toBe(language);
  });

  it('keeps teletext colours, which end with the row', () => {
    const [cue] = read(stl({}, tti('\x0d\x04\x1d\x03\x0b\x0bOne\x01two\x0a\x0a\x8a\x8a\x0d\x0b\x0bthree'))).cues;
    const blue = rgba(0, 0, 255);
    expect(cue!.lines).toEqual([
      [
        { text: 'One ', color: rgba(255, 255, 0), background: blue },
        { text: 'two', color: rgba(255, 0, 0), background: blue },
      ],
      [{ text: 'three' }],
    ]);
  });

  it('keeps italics and underlining in open subtitles, from row to row', () => {
    const [cue] = read(stl({ DSC: '0' }, tti('a\x80b\x8ac\x81\x82d\x83'))).cues;
    expect(cue!.lines).toEqual([
      [{ text: 'a' }, { text: 'b', italic: true }],
      [
        { text: 'c', italic: true },
        { text: 'd', underline: true },
      ],
    ]);
  });

  it('places text by its row and justification', () => {
    const placement = (text: string, more: object, header: Header = {}) =>
      read(stl(header, tti(text, more))).cues[0]!.placement;
    const whole = { left: 0.1, top: 0.1, width: 0.8, height: 0.8 };
    expect(placement('\x0dA\x8a\x8a\x0dB', { vp: 20 })).toBeUndefined();
    expect(placement('\x0dA', { vp: 1, jc: 1 })).toEqual({ area: whole, anchor: 'top', align: 'left' });
    expect(placement('\x0dA', { vp: 16, jc: 3 })).toEqual({
      area: { ...whole, height: 0.5913 },
      anchor: 'bottom',
      align: 'right',
    });
    expect(placement(`${' '.repeat(10)}A`, { vp: 1, jc: 0 })).toMatchObject({ area: { left: 0.3 }, align: 'left' });
    expect(placement('A\x8aB', { vp: 10 }, { DSC: '0', MNR: '11' })).toBeUndefined();
    expect(placement('A', { vp: 25 }, { DSC: '0', MNR: '99' })).toMatchObject({ area: { top: 0.3087 }, anchor: 'top' });
  });

  it('joins extension blocks, even between a mark and its letter, and skips comments and user data', () => {
    const blocks = [tti('caf\xc2', { ebn: 0 }), tti('data', { ebn: 0xfe }), tti('e'), tti('note', { sn: 2, cf: 1 })];
    expect(read(stl({}, ...blocks))).toMatchObject({ texts: ['café'], codes: [] });
  });

  it('shows the parts of a cumulative set together', () => {
    const blocks = [
      tti('A', { cs: 1, to: '0:0:0:0' }),
      tti('B', { cs: 2, from: '0:0:2:0', to: '0:0:5:0' }),
      tti('C', { cs: 3, from: '0:0:3:0', to: '0:0:5:0' }),
    ];
    expect(timed(read(stl({}, ...blocks)).cues)).toEqual([
      [1, 5, 'A'],
      [2, 5, 'B'],
      [3, 5, 'C'],
    ]);
  });

  it.each<[string, string, Buffer[], number, boolean]>([
    ['fits the cues', '10000000', [at(0, 0), at(10)], 36_000, false],
    ['is after every cue', '10000000', [at(0), at(0, 5)], 0, true],
    ['is after every cue of a programme that starts at 1:00', '10000000', [at(1), at(1, 5)], 3600, true],
    ['is after most cues', '10000000', [at(9), at(9, 5), at(10)], 36_000, true],
    ['is hours early', '00000000', [at(0, 0), at(10)], 0, true],
    ['is no time code', '10:00:00', [at(10)], 36_000, true],
  ])('judges a programme start that %s', (_, TCP, blocks, start, flagged) => {
    expect(read(stl({ TCP }, ...blocks))).toMatchObject({
      start,
      codes: flagged ? ['programme-start-implausible'] : [],
    });
    expect(read(stl({ TCP }, ...blocks), { programmeStartGiven: true }).codes).toEqual([]);
  });

  it.each<[string, Buffer]>([
    ['stl-truncated', stl({}, at(0), at(0, 3).subarray(0, 60))],
    ['stl-truncated', stl({ TNB: '00002' }, at(0))],
    ['stl-extension-missing', stl({}, tti('A', { ebn: 0 }))],
    ['stl-timecode-invalid', stl({}, at(0), tti('B', { from: '0:77:0:0' }))],
    ['stl-timecodes-unfit', stl({ TCS: '0' }, at(0))],
    ['stl-character-table', stl({ CCT: '09' }, at(0))],
    ['frame-rate-assumed', stl({ DFC: 'STL30.01' }, at(0))],
    ['timecode-frames', stl({}, tti('A', { from: '0:0:0:28' }))],
  ])('warns with %s and keeps the rest', (code, data) => {
    expect(read(data)).toMatchObject({ texts: ['A'], codes: [code] });
  });

  it('refuses what is not STL, half a header, and two joined files', () => {
    expect(() => read(Buffer.alloc(2048))).toThrow(/does not begin as EBU STL/);
    expect(() => read(stl({}).subarray(0, 500))).toThrow(/inside its header/);
    expect(() => read(Buffer.concat([stl({}, at(0)), stl({}, at(0))]))).toThrow(/second STL header/);
  });

  it('gives cues or a clear error for a damaged file', () => {
    const clean = stl({}, tti('\x0d\x0b\x0bA\xc8a', { ebn: 0 }), tti('\x8aB', { cs: 1 }), at(1));
    const place = fc.oneof(
      fc.nat(16),
      fc.integer({ min: 236, max: 272 }),
      fc.integer({ min: 1024, max: clean.length - 1 }),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 30 }), fc.nat(200), (changes, cut) => {
        const data = Buffer.from(clean.subarray(0, clean.length - cut));
        for (const [offset, byte] of changes) data[offset] = byte;
        let cues;
        try {
          ({ cues } = read(data));
        } catch (error) {
          return error instanceof CuepackError;
        }
        return cues.every(({ start, end }) => Number.isSafeInteger(start) && Number.isSafeInteger(end));
      }),
      { seed: 3264, numRuns: 400 },
    );
  });
});

describeNeeding(['corpus'], 'readStl on the corpus', () => {
  it('finds text in every STL file', () => {
    const files = corpusFiles('.', /\.stl$/);
    expect(files.length).toBeGreaterThan(160);
    expect(files.filter((file) => !read(readFileSync(file)).texts.some(Boolean))).toEqual([]);
  });

  it("reads ttconv's cumulative set, each part on its own row", () => {
    const { cues } = read(readFileSync(corpusPath('ebu-stl/ttconv/sandflow/cumulative_set.stl')));
    expect(timed(cues.slice(1))).toEqual([
      [2, 7, '1'],
      [3, 7, '2'],
      [4, 7, '3'],
      [5, 7, '4'],
    ]);
    expect(cues.slice(1).map(({ placement }) => placement?.area?.top)).toEqual([0.1, 0.1696, 0.2391, 0.3087]);
  });
});
