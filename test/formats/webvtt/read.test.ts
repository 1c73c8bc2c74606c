import { describe, expect, it } from 'vitest';
import { readWebVtt } from '../../../src/formats/webvtt/read.js';
import type { Cue } from '../../../src/model/cue.js';
import { fromSeconds } from '../../../src/model/time.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';

const TIMES = '00:01.000 --> 00:05.000';
const cueOf = (rest: string, blocks = ''): Cue =>
  readWebVtt(`WEBVTT\n\n${blocks}\n\n${TIMES}${rest}`, readContext()).cues[0]!;

describe('WebVTT cue text', () => {
  it('gives voices, languages, entities and default colours', () => {
    expect(cueOf('\n<v Ann Lee><i>a&amp;</i><c.yellow.bg_blue>b</c></v><lang fr>&eacute;').lines).toEqual([
      [
        { text: 'a&', voice: 'Ann Lee', italic: true },
        { text: 'b', voice: 'Ann Lee', color: 0xffff00ff, background: 0x0000ffff },
        { text: 'é', language: 'fr' },
      ],
    ]);
  });

  it('pairs each ruby base with its annotation', () => {
    expect(cueOf('\n<ruby>漢<rt>かん</rt>字<rt>じ</ruby>だ').lines).toEqual([
      [{ text: '漢', ruby: 'かん' }, { text: '字', ruby: 'じ' }, { text: 'だ' }],
    ]);
  });

  it('times each karaoke word', () => {
    expect(cueOf('\nla <00:02.500>di').lines).toEqual([
      [
        { text: 'la ', karaoke: fromSeconds(1) },
        { text: 'di', karaoke: fromSeconds(2.5) },
      ],
    ]);
  });

  it('follows simple CSS by specificity, and notes the rest', () => {
    const css = `STYLE\n::cue(v[voice="Bo"]), ::cue(.hot) { color: rgba(255, 0, 0, 0.5) } /* } */\n::cue { color: lime; opacity: .5 }\n::cue(v) { color: blue }\n::cue(#\\31 a) { font-weight: bold }\n::cue(b > i) { color: red }`;
    const { cues, nativeOnly } = readWebVtt(`WEBVTT\n\n${css}\n\n1a\n${TIMES}\na<v Bo>b`, readContext());
    expect(cues[0]?.lines).toEqual([
      [
        { text: 'a', color: 0x00ff00ff, bold: true },
        { text: 'b', color: 0xff000080, bold: true, voice: 'Bo' },
      ],
    ]);
    expect(nativeOnly).toEqual(['the CSS property opacity', 'CSS with a complex selector']);
  });
});

describe('WebVTT placement', () => {
  it.each([
    ['line:-1', undefined],
    ['line:100%', undefined],
    ['line:0', { anchor: 'top' }],
    ['line:50%,center align:left', { anchor: 'middle', align: 'left' }],
    [
      'line:10% position:20% size:30% align:start',
      { area: { left: 0.2, top: 0.1, width: 0.3, height: 0.9 }, align: 'start', anchor: 'top' },
    ],
    ['line:80%,end position:90%', { area: { left: 0.8, top: 0, width: 0.2, height: 0.8 } }],
    ['vertical:rl line:10%', { area: { left: 0, top: 0, width: 0.9, height: 1 }, anchor: 'top', vertical: 'rl' }],
    ['region:r', { area: { left: 0.1, top: 0.78, width: 0.4, height: 0.12 } }],
  ])('of %s', (settings, placement) => {
    expect(cueOf(` ${settings}\na`, 'REGION\nid:r width:40% lines:2 viewportanchor:10%,90%').placement).toEqual(
      placement,
    );
  });

  it('takes its direction from the first letter', () => {
    expect([cueOf('\n1. שלום a').placement, cueOf('\na שלום').placement]).toEqual([{ direction: 'rtl' }, undefined]);
  });
});

describe('what the parsing rules discard', () => {
  it.each([
    ['cue-unreadable', '00:06,000 --> 00:07,000\nlost', 1],
    ['cue-unreadable', '00:06.000 -> 00:07.000\nlost', 1],
    ['text-skipped', 'a second paragraph', 0],
    ['text-skipped', 'STYLE\n::cue { color: red }', 0],
    ['webvtt-tag-dropped', `${TIMES}\n1 < 2`, 0],
    ['webvtt-text-doubtful', `${TIMES}\n{\\an8}a`, 0],
    ['webvtt-setting-ignored', `${TIMES} align:middle\na`, 0],
  ])('is reported as %s: %j', (code, block, lostCues) => {
    const context = readContext();
    expect(readWebVtt(`WEBVTT\n\n${TIMES}\na\n\n${block}\n`, context).lostCues).toBe(lostCues);
    expect(context.diagnostics.warnings).toMatchObject([{ code, line: 6 }]);
  });

  it('includes an identifier that no empty line comes before, which becomes text', () => {
    const context = readContext();
    const { cues } = readWebVtt(`WEBVTT\n\n1\n${TIMES}\na\n2\n${TIMES}\nb`, context);
    expect(timed(cues)[0]).toEqual([1, 5, 'a\n2']);
    expect(context.diagnostics.warnings).toMatchObject([{ code: 'webvtt-text-doubtful', line: 6 }]);
  });

  it('includes a file with a wrong signature, which is refused', () => {
    expect(() => readWebVtt(`WEBVTT2\n\n${TIMES}\na`, readContext())).toThrow('"WEBVTT2"');
  });
});

describe('X-TIMESTAMP-MAP', () => {
  const segment = (map: string, cues = `${TIMES}\na`): string => `WEBVTT\nX-TIMESTAMP-MAP=${map}\n\n${cues}\n\n`;

  it('is applied, reported and kept', () => {
    const context = readContext();
    const { cues, native, onMediaClock } = readWebVtt(segment('MPEGTS:900000,LOCAL:00:00:01.000'), context);
    expect([timed(cues), onMediaClock]).toEqual([[[10, 14, 'a']], true]);
    expect(native).toMatchObject({ header: 'WEBVTT', timestampMap: { mpegts: 900_000, local: fromSeconds(1) } });
    expect(warningCodes(context.diagnostics)).toEqual(['webvtt-timestamp-map-applied']);
  });

  it('joins segments across the 33-bit wrap, and keeps one of a repeated cue', () => {
    const before = segment(`LOCAL:00:00.000,MPEGTS:${2 ** 33 - 180_000}`);
    const { cues } = readWebVtt(
      before + segment('LOCAL:00:02.000,MPEGTS:0', `${TIMES}\na\n\n00:06.000 --> 00:07.000\nb`),
      readContext(),
    );
    expect(cues.map(({ start }) => start - cues[0]!.start)).toEqual([0, fromSeconds(5)]);
  });

  it('is refused where it cannot be read', () => {
    expect(() => readWebVtt(segment('MPEGTS:soon'), readContext())).toThrow('is not of the form');
  });
});
