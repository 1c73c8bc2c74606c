import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageText, readText, type CheckFailedError, type Job, type JobInput, type Report } from '../../src/index.js';
import { contentsOf, example, filesIn, fileWith, packaged, srt } from '../support/jobs.js';
import { readWithMp4box } from '../support/mp4box.js';
import { scratchFolder } from '../support/scratch.js';

const english = (text: string, more: Partial<JobInput> = {}): JobInput => ({
  source: fileWith('film.en.srt', text),
  ...more,
});
const warned = ({ warnings }: Pick<Report, 'warnings'>) => warnings.map(({ code, line }) => [code, line]);
const timesOf = async (input: JobInput) =>
  (await readText(input)).cues.map(({ start, end, text }) => [start, end, text]);

/** A tx3g track's samples as mp4box reads them. */
function shown(out: string, id: string): [number, number, string][] {
  const folder = path.join(out, 'text', id, 'tx3g');
  const names = ['init.mp4', ...Array.from({ length: filesIn(folder).length - 1 }, (_, index) => `${index + 1}.m4s`)];
  const { samples } = readWithMp4box(...names.map((name) => readFileSync(path.join(folder, name)))).tracks[0]!;
  return samples.map(({ start, end, data }) => [start, end, data.toString('utf8', 2, 2 + data.readUInt16BE(0))]);
}

const TX3G: Job['outputs'] = [{ type: 'dash', codecs: ['tx3g'] }];
const EVERYTHING: Job['outputs'] = [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }];

describe('text covers the programme', () => {
  //  segments  |0-------|4-------|8-------|12--14
  //  cue                           [9.10)
  it('from 0, however late the first cue, to the end, however early the last', async () => {
    const { out } = await packaged({ inputs: [english(srt([9, 10, 'A']))], outputs: TX3G, duration: 14 });
    expect(shown(out, 'en')).toEqual([
      [0, 4, ''],
      [4, 8, ''],
      [8, 9, ''],
      [9, 10, 'A'],
      [10, 12, ''],
      [12, 14, ''],
    ]);
  });

  it('in every track, as far as the longest, also for a file with no cues', async () => {
    const inputs = [english(srt([1, 6, 'A'])), { source: fileWith('film.de.vtt', 'WEBVTT\n') }];
    const { out, report } = await packaged({ inputs, outputs: TX3G });
    expect(shown(out, 'de')).toEqual([
      [0, 4, ''],
      [4, 6, ''],
    ]);
    expect(report.warnings).toMatchObject([{ code: 'no-cues', input: 'film.de.vtt' }]);
  });

  it('with one empty segment when nothing gives a length', async () => {
    const { report } = await packaged({ inputs: [english('')], outputs: EVERYTHING });
    expect(report.tracks).toMatchObject([{ cues: 0, htd: { pass: true, segments: [{ start: 0, end: 4 }] } }]);
  });
});

describe('imperfect cues', () => {
  it('are sorted, and the unusable ones dropped with their lines', async () => {
    const text = srt([5, 6, 'late'], [2, 2, 'zero'], [4, 3, 'reversed'], [7, 8, ' '], [1, 2, 'early']);
    const { out, report } = await packaged({ inputs: [english(text)], outputs: TX3G });
    expect(shown(out, 'en').filter(([, , words]) => words)).toEqual([
      [1, 2, 'early'],
      [5, 6, 'late'],
    ]);
    expect(warned(report)).toEqual([
      ['cue-zero-length', 6],
      ['cue-reversed', 10],
      ['cue-empty', 14],
    ]);
  });

  it('fail the job, with nothing written, when none is left', async () => {
    const out = scratchFolder();
    await expect(packageText({ inputs: [english(srt([4, 3, 'A']))] }, out)).rejects.toMatchObject({
      code: 'all-cues-lost',
      input: 'film.en.srt',
      line: 2,
      retryable: false,
    });
    expect(filesIn(out)).toEqual([]);
  });

  it('are cut or dropped, with a warning, where they leave the programme', async () => {
    const input = english(srt([0, 1, 'before'], [1.5, 3, 'A'], [4, 7, 'B'], [8, 9, 'after']), { offset: -2 });
    const { out, report } = await packaged({ inputs: [input], outputs: TX3G, duration: 4 });
    expect(shown(out, 'en')).toEqual([
      [0, 1, 'A'],
      [1, 2, ''],
      [2, 4, 'B'],
    ]);
    expect(warned(report)).toEqual([
      ['cue-before-start', 2],
      ['cue-clipped', 6],
      ['cue-clipped', 10],
      ['cue-after-end', 14],
    ]);
  });
});

describe('the programme start', () => {
  const TEN_HOURS_IN = srt([36_001, 36_002, 'A']);

  it('is subtracted before the offset is added', async () => {
    expect(await timesOf(english(TEN_HOURS_IN, { programmeStart: '10:00:00:00', offset: 0.5 }))).toEqual([
      [1.5, 2.5, 'A'],
    ]);
    expect(await timesOf(english(TEN_HOURS_IN, { programmeStart: '10:00:00:05', frameRate: 25 }))).toEqual([
      [0.8, 1.8, 'A'],
    ]);
  });

  it('needs a frame rate if it counts frames', async () => {
    await expect(readText(english(TEN_HOURS_IN, { programmeStart: '10:00:00:05' }))).rejects.toMatchObject({
      code: 'frame-rate-required',
    });
  });

  it('is named as the likely cause when every cue lies past the end', async () => {
    await expect(packaged({ inputs: [english(TEN_HOURS_IN)], duration: 60 })).rejects.toThrow(
      /programme start.*10:00:00:00/,
    );
  });
});

describe('tracks', () => {
  it('take language and role from the job, the file or its name, and get ids of their own', async () => {
    const text = srt([1, 2, 'A']);
    const ttml =
      '<tt xmlns="http://www.w3.org/ns/ttml" xml:lang="fr"><body><div><p begin="1s" end="2s">A</p></div></body></tt>';
    const inputs = [
      { source: fileWith('film.de.srt', text), language: 'iw' },
      { source: fileWith('film.pt-BR.forced.srt', text) },
      { source: fileWith('film.it.ttml', ttml) },
      { source: fileWith('film.srt', text) },
      { source: fileWith('film.srt', text) },
    ];
    const { report } = await packaged({ inputs });
    expect(report.tracks.map(({ id, role }) => `${id} ${role}`)).toEqual([
      'he subtitle',
      'pt-BR-forced forced',
      'fr subtitle',
      'und subtitle',
      'und-2 subtitle',
    ]);
    expect(report.warnings.map(({ code, input }) => [code, input])).toEqual([
      ['language-conflict', 'film.it.ttml'],
      ['language-unknown', 'film.srt'],
      ['language-unknown', 'film.srt (input 5)'],
    ]);
  });

  it('lose nothing, and warn of nothing, for the sake of the HTD alone', async () => {
    const inputs = [
      { source: fileWith('film.ja.vtt', 'WEBVTT\n\n00:01.000 --> 00:02.000\n<ruby>漢<rt>かん</rt></ruby>\n') },
    ];
    expect((await packaged({ inputs })).report.warnings).toEqual([]);
    expect((await packaged({ inputs, outputs: [{ type: 'ts' }] })).report.warnings[0]?.message).toMatch(/ruby/i);
  });
});

describe('the HTD modes', () => {
  const inputs = () => [english(srt([1, 2, 'fine'], [5, 7, 'word '.repeat(2000).trim()]))];

  it('warn: writes everything and puts the violation in the segment that shows it', async () => {
    const { out, report } = await packaged({ inputs: inputs(), outputs: EVERYTHING });
    expect(report.tracks[0]?.htd.segments.map(({ pass }) => pass)).toEqual([true, false]);
    expect(report.warnings.map(({ code }) => code)).toContain('htd-violations');
    expect(filesIn(out)).toEqual(expect.arrayContaining(['manifest.mpd', 'stream.ts']));
  });

  it('strict: leaves only the report', async () => {
    const out = scratchFolder();
    const failure = packageText({ inputs: inputs(), outputs: EVERYTHING, htd: 'strict' }, out);
    const error = (await failure.catch((fault: unknown) => fault)) as CheckFailedError;
    expect(error).toMatchObject({ code: 'htd-failed', input: 'film.en.srt', report: { outputs: [] } });
    expect(filesIn(out)).toEqual(['report.html', 'report.json']);
    expect(JSON.parse(readFileSync(path.join(out, 'report.json'), 'utf8'))).toEqual(error.report);
  });

  it('repair: passes with every word, and lists what it changed', async () => {
    const { out, report } = await packaged({ inputs: inputs(), outputs: TX3G, htd: 'repair' });
    expect(report.tracks[0]?.htd.pass).toBe(true);
    expect(report.tracks[0]?.repairs?.length).toBeGreaterThan(0);
    const words = (await readText(path.join(out, 'manifest.mpd'))).cues.flatMap(({ text }) => text.trim().split(/\s+/));
    expect(words).toEqual(['fine', ...Array<string>(2000).fill('word')]);
  });
});

describe('limits', () => {
  const crowd = (count: number) =>
    english(srt(...Array.from({ length: count }, (_, index) => [1, 2, `${index}`] as const)));

  it('allow 256 cues on screen and refuse one more at its line', async () => {
    expect((await readText(crowd(256))).cues).toHaveLength(256);
    await expect(readText(crowd(257))).rejects.toMatchObject({ code: 'limit-cues-on-screen', line: 1026 });
  });

  it.each<[string, () => Job, RegExp]>([
    ['hours', () => ({ inputs: [english(srt([1, 168 * 3600 + 1, 'A']))] }), /168 hours/],
    ['segments', () => ({ inputs: [english(srt([1, 5001, 'A']))], segmentDuration: 0.01 }), /500000/],
    ['inputs', () => ({ inputs: Array<JobInput>(201).fill({ source: 'a.srt' }) }), /200 inputs/],
    ['bytes', () => ({ inputs: [{ source: fileWith('a.srt', Buffer.alloc(64 * 2 ** 20 + 1, 'a')) }] }), /64 MiB/],
  ])('name the limit on %s', async (_, job, limit) => {
    await expect(packaged(job())).rejects.toThrow(limit);
  });
});

describe('a job', () => {
  const inputs = [{ source: example('lighthouse.en.srt') }, { source: example('lighthouse.de.vtt') }];

  it('gives the same bytes every time', async () => {
    const [first, second] = [
      await packaged({ inputs, outputs: EVERYTHING }),
      await packaged({ inputs, outputs: EVERYTHING }),
    ];
    expect(contentsOf(second.out)).toEqual(contentsOf(first.out));
  });

  it('refuses unknown fields by name', async () => {
    const job = { inputs: [{ source: 'a.srt', lang: 'de' }], segment: 4 } as unknown as Job;
    await expect(packaged(job)).rejects.toThrow(/inputs\[0\].*"lang".*"segment"/);
  });

  it('reports rising progress, and leaves no manifest or stream when it is canceled on the way', async () => {
    const out = scratchFolder();
    const controller = new AbortController();
    const seen: number[] = [];
    const onProgress = (fraction: number) => seen.push(fraction) && fraction > 0.8 && controller.abort();
    const running = packageText(
      { inputs, outputs: EVERYTHING },
      { outDir: out, onProgress, signal: controller.signal },
    );
    await expect(running).rejects.toMatchObject({ code: 'canceled' });
    expect(seen).toEqual(seen.toSorted());
    expect(filesIn(out).filter((name) => !name.startsWith('text/'))).toEqual([]);
  });
});
