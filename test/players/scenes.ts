import { expect } from 'vitest';
import { fileWith, srt } from '../support/jobs.js';
import type { Viewer } from '../support/players.js';
import { TITLE } from '../support/titles.js';

//  segments  |0------|2.002--|4.004--|6.006--|8.008--|10.01--|12.012
//  cues                [first) [....across....)  [last)
const cues = (first: string, across: string, last: string): string =>
  srt([2.5, 3.5, first], [4.2, 7.5, across], [8.5, 9.5, last]);

export const ADVERT_SECONDS = 2.002;

export const twoLanguages = (): { source: string }[] => [
  { source: fileWith('film.en.srt', cues('First', 'Across', 'Last')) },
  { source: fileWith('film.de.srt', cues('Erster', 'Hinüber', 'Letzter')) },
];

/** Three tracks of one language, the first with styles and placement. */
export const threeRoles = (yellow = 'a < b'): { source: string }[] => [
  {
    source: fileWith(
      'film.en.srt',
      srt(
        [1, 4, '{\\an8}Top & <b>bold</b>'],
        [1, 4, `<i>Italic</i> <u>under</u>\n<font color="#ffff00">${yellow}</font>`],
      ),
    ),
  },
  { source: fileWith('film.en.forced.srt', srt([1, 4, 'Sign'])) },
  { source: fileWith('film.en.sdh.srt', srt([1, 4, '[door slams]'])) },
];

/** Just inside and just outside a cue's ends, so that an error of three frames shows. */
export async function seesExactTimes(viewer: Viewer, late = 0): Promise<void> {
  await viewer.sees(late + 8.55, 'Last');
  await viewer.sees(late + 8.45, '');
  await viewer.sees(late + 9.45, 'Last');
  await viewer.sees(late + 9.55, '');
}

/** A cue shows once while the video plays over the edge at 6.006 s. */
export async function playsAcrossTheEdge(viewer: Viewer): Promise<void> {
  await viewer.sees(5.8, 'Across');
  const { texts } = await viewer.playsTo(6.3);
  expect(new Set(texts.filter(Boolean))).toEqual(new Set(['Across']));
  await viewer.sees(6.5, 'Across');
}

/** A cue over the edge at 6.006 s with other company in each segment, so that the two are not alike as wholes. */
export const inCompany = (): { source: string }[] => [
  { source: fileWith('film.en.srt', srt([4.1, 4.4, 'Before'], [4.6, 7, 'Across'], [7.5, 7.9, 'After'])) },
];

/** For `inCompany`. The other cues come first, to show that both segments have arrived. */
export async function seesOnceInCompany(viewer: Viewer): Promise<void> {
  await viewer.sees(4.3, 'Before');
  await viewer.sees(7.7, 'After');
  await playsAcrossTheEdge(viewer);
}

/** dash.js takes back any seek into the last half second. */
export async function playsToTheEnd(viewer: Viewer): Promise<void> {
  await viewer.sees(11.45, '');
  const { texts, endedAt } = await viewer.playsTo(Infinity);
  expect(texts).toEqual(['']);
  expect(endedAt).toBeCloseTo(TITLE.seconds, 0);
}

/** For `twoLanguages`: a cue, a gap, a segment edge, a change of language and the end. */
export async function seesTheWholeFilm(viewer: Viewer, late = 0): Promise<void> {
  await viewer.sees(3, 'First');
  await viewer.sees(1, '');
  await playsAcrossTheEdge(viewer);
  await seesExactTimes(viewer, late);
  await viewer.choose('Deutsch');
  await viewer.sees(9, 'Letzter');
  await viewer.sees(5, 'Hinüber');
  await playsToTheEnd(viewer);
}

/** For `threeRoles`. */
export async function seesThreeRoles(viewer: Viewer, screenshot: string, yellow = 'a < b'): Promise<void> {
  expect((await viewer.menu()).map(({ label }) => label)).toEqual(['English', 'English (forced)', 'English (CC)']);
  await viewer.sees(3, `Top & bold\nItalic under\n${yellow}`);
  await viewer.keepScreenshot(screenshot);
  await viewer.choose('English (CC)');
  await viewer.sees(2.5, '[door slams]');
  await viewer.choose('English (forced)');
  await viewer.sees(3, 'Sign');
}
