import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { ReadContext } from '../../../src/formats/format.js';
import { readScc } from '../../../src/formats/scc/read.js';
import { cueText } from '../../../src/model/cue.js';
import { toSeconds } from '../../../src/model/time.js';
import { PAL_RATE } from '../../../src/model/timecode.js';
import { pairs } from '../../support/line21.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';

/** The first End Of Caption is the sixth pair. */
const caption = (text: string): string => `9420 9420 9470 9470 ${pairs(text)} 942f 942f`;
const file = (...lines: string[]): string => ['Scenarist_SCC V1.0', ...lines].join('\n\n');
const frames = (count: number): unknown => expect.closeTo((count * 1001) / 30_000, 6);

function read(text: string, more: Partial<ReadContext> = {}) {
  const context = readContext('film.scc', more);
  const subtitles = readScc(text, context);
  return {
    ...subtitles,
    times: timed(subtitles.cues),
    codes: warningCodes(context.diagnostics),
    warnings: context.diagnostics.warnings,
  };
}

const CLEAN = file(`00:00:01:00\t${caption('Hi')}`, '00:00:03:00\t942c 942c');

describe('readScc', () => {
  it('counts non-drop labels at 30000/1001, and a frame for each pair', () => {
    const { times, dropFrame, role, codes } = read(file(`01:00:00:00\t${caption('Hi')}`, '01:00:02:00\t942c 942c'));
    expect(times).toEqual([[frames(108_005), frames(108_060), 'Hi']]);
    expect([dropFrame, role, codes]).toEqual([false, 'caption', []]);
  });

  it.each([';', '.', ','])('skips 108 labels an hour where %s marks drop-frame', (mark) => {
    const { times, dropFrame } = read(file(`01:00:00${mark}00\t${caption('Hi')}`, `01:01:00${mark}02\t942c`));
    expect(times).toEqual([[frames(107_897), frames(107_892 + 1800), 'Hi']]);
    expect(dropFrame).toBe(true);
  });

  it.each([
    ['caption-erased-unseen', `9470 ${pairs('Lost')} 94ae ${caption('Hi')}`],
    ['caption-overwritten-unseen', `9470 ${pairs('No')} ${caption('Hi')}`],
  ])('warns with %s of text that is loaded and never shown', (code, data) => {
    const { cues, warnings } = read(file(`00:00:01:00\t9420 ${data}`, '00:00:03:00\t942c'));
    expect([cues.map(cueText), warnings]).toMatchObject([['Hi'], [{ code, line: 3 }]]);
  });

  it.each([
    ['caption-text-skipped', `${pairs('Lost')} ${caption('Hi')}`, ['Hi']],
    ['caption-text-skipped', `942a ${pairs('Lost')} ${caption('Hi')}`, ['Hi']],
    ['caption-rows-joined', `9420 9470 ${pairs('Hi')} 94ad ${pairs('Ho')} 942f`, ['HiHo']],
    ['caption-flashed', `${caption('Hi')} 942c`, ['Hi']],
    ['caption-leftover', `${caption('Long')} ${caption('Next')} ${caption('Hi')}`, ['Long', 'Next', 'Hing']],
  ])('warns with %s of what a viewer would miss or misread', (code, data, texts) => {
    const { cues, codes } = read(file(`00:00:01:00\t${data}`, '00:00:03:00\t942c'));
    expect([cues.map(cueText), codes]).toEqual([texts, [code]]);
  });

  it('goes on after a damaged byte that would begin XDS on the other field', () => {
    const { cues } = read(file(`00:00:01:00\t9420 9470 ${pairs('Hi')} 0180 ${pairs(' Bo')} 942f`));
    expect(cues.map(cueText)).toEqual(['Hi Bo']);
  });

  it('does not warn of a letter that an extended character or a backspace takes back', () => {
    const { cues, codes } = read(
      file(`00:00:01:00\t9420 9470 ${pairs('xE')} 92a1 ${pairs('ab')} 94a1 942f`, '00:00:03:00\t942c'),
    );
    expect([cues.map(cueText), codes]).toEqual([['xÉa'], []]);
  });

  it('counts unreadable lines as lost where nothing is shown, but not a title', () => {
    const texts = [file('00:00:01,000 9420 c1c1 942f'), file('00:00:01:00\t9420c1c1942f'), file('My film')];
    expect(texts.map((text) => read(text).lostCues)).toEqual([1, 1, 0]);
  });

  it("takes the job's frame rate", () => {
    expect(read(CLEAN, { frameRate: PAL_RATE }).times).toEqual([[1.2, 3, 'Hi']]);
    expect(read(file('00:00:01:27\t942c'), { frameRate: PAL_RATE }).codes).toEqual(['timecode-frames']);
  });

  it.each<[string, (text: string) => string]>([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
    ['capitals', (text) => text.toUpperCase()],
    ['stray spaces', (text) => text.replace(/[ \t]/g, '  ').replaceAll('\n', ' \n ')],
    ['no title', (text) => text.slice(19)],
  ])('reads a file with %s as the clean one', (_, change) => {
    expect(read(change(CLEAN))).toMatchObject({ times: read(CLEAN).times, codes: [] });
  });

  it('keeps both of two joined files, and says that time goes back', () => {
    const { times, codes } = read(CLEAN + CLEAN.replace(pairs('Hi'), pairs('Ho')));
    expect(times.map(([, , text]) => text)).toEqual(['Hi', 'Ho']);
    expect(times[1]![0]).toBe(times[0]![0]);
    expect(codes).toEqual(['timecode-backwards']);
  });

  it('queues a line that begins before the last is sent', () => {
    const { times, codes } = read(
      file(`00:00:00:00\t${'8080 '.repeat(60)}`, `00:00:01:00\t${caption('Hi')}`, '00:00:04:00\t942c'),
    );
    expect([times, codes]).toEqual([[[frames(65), frames(120), 'Hi']], ['scc-line-delayed']]);
  });

  it('ends a caption that is never erased after 4 s', () => {
    const { times, codes } = read(file(`00:00:01:00\t${caption('Hi')}`));
    expect(times[0]![1] - times[0]![0]).toBeCloseTo(4);
    expect(codes).toEqual(['caption-not-erased']);
  });

  it('says why a file shows nothing', () => {
    expect(read(file(`00:00:01:00\t9420 ${pairs('Hi')}`))).toMatchObject({ cues: [], codes: ['caption-never-shown'] });
  });

  it('names the line of a bad pair or time code', () => {
    const { warnings } = read(`${CLEAN}\n00:00:05:00\t94zz\n00:61:00:00\t942c`);
    expect(warnings.map(({ code, line }) => [code, line])).toEqual([
      ['scc-pair-invalid', 6],
      ['caption-line-invalid', 7],
    ]);
  });

  it('lists the channels where there are several', () => {
    const text = file(`00:00:01:00\t${caption('Hi')} 1c20 ${pairs('Dos')} 1c2f 1520 ${pairs('Tres')} 152f`);
    expect(() => read(text)).toThrow(/CC1 .*CC2 .*CC3 /);
    expect(read(text, { select: 'cc3' }).cues.map(cueText)).toEqual(['Tres']);
  });
});

describeNeeding(['corpus'], "readScc on ttconv's files", () => {
  const cuesOf = (name: string) => read(readFileSync(corpusPath('scc/ttconv', name), 'utf8')).cues;

  it('reads pop-on', () => {
    const cues = cuesOf('pop-on.scc');
    expect(cues.map(cueText)).toEqual(['( horn honking )', 'HEY, THE®E.', 'Test ½ Caption\nTest test Captions']);
    // 01:02:53:14 and twenty pairs.
    expect(toSeconds(cues[0]!.start)).toEqual(frames(3773 * 30 + 14 + 20));
  });

  it('reads roll-up, with a cue for each of its 16 rows', () => {
    const texts = cuesOf('mix-rows-roll-up.scc').map(cueText);
    expect(texts).toHaveLength(16);
    expect(texts[4]).toBe('HELPING THE LOCAL NEIGHBORHOODS\nAND IMPROVING THE LIVES OF ALL');
    expect(texts.at(-1)!.split('\n')).toHaveLength(4);
  });

  it('reads paint-on', () => {
    expect(cuesOf('paint-on.scc').map(cueText).at(-1)).toBe(
      'Pellentesque interdum lacinia sollicitudin.\nInteger luctus et ligula ac sagittis.',
    );
  });
});
