import { copyFileSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { packageText, readText } from '../../../src/index.js';
import { parseJob } from '../../../src/packaging/job.js';
import { runJob } from '../../../src/packaging/pipeline.js';
import { openDestination } from '../../../src/storage/destination.js';
import { TRUSTED } from '../../../src/storage/policy.js';
import { createSources } from '../../../src/storage/sources.js';
import { filesIn } from '../../support/jobs.js';
import {
  attach,
  FOUR_SEGMENTS,
  initUrls,
  labelsIn,
  mpd,
  period,
  subtitles,
  timelinesIn,
  titleWith,
  video,
  withoutTextSets,
} from '../../support/mpd.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { startS3, type S3Server } from '../../support/s3.js';
import { scratchFolder } from '../../support/scratch.js';
import { serveFolder, type StaticServer } from '../../support/static-server.js';

const base = (url?: string): string => (url === undefined ? '' : `<BaseURL>${url}</BaseURL>`);
const withBases = (top?: string, inPeriod?: string, inSet?: string, own?: string): string =>
  mpd(base(top) + period(base(inPeriod) + video(base(own) + FOUR_SEGMENTS, base(inSet))));
const textInit = (folder: string): string => pathToFileURL(path.join(folder, 'text/de/wvtt_film/init.mp4')).href;

const RELATIVE = [
  [],
  ['media/'],
  ['./a/', 'b/', 'c/', 'd/'],
  ['../media/'],
  [undefined, '../x/y/', '../z/'],
  [undefined, undefined, 'https://cdn/v/'],
];

describe('BaseURL', () => {
  it.each(RELATIVE.map((bases) => [bases]))("%j: text and media resolve from the title's own folder", async (bases) => {
    const manifest = withBases(...bases);
    const title = titleWith(manifest);
    const { text, codes } = await attach(title);
    expect(initUrls(text, title)).toEqual([...initUrls(manifest, title), textInit(path.dirname(title))]);
    expect([withoutTextSets(text), codes]).toEqual([manifest, []]);
  });

  it.each([...RELATIVE, ['https://cdn/a/?k=1&amp;l=2', 'b/'], ['/media/']].map((bases) => [bases]))(
    '%j: they resolve from another folder',
    async (bases) => {
      const manifest = withBases(...bases);
      const title = titleWith(manifest);
      const outDir = path.join(title, '../../new $1/deep');
      const { text, file } = await attach(title, { outDir });
      expect(initUrls(text, file)).toEqual([...initUrls(manifest, title), textInit(outDir)]);
      expect(text).not.toContain('file:/');
      expect((await attach(title, { outDir })).text).toBe(text);
      expect([filesIn(path.dirname(title)), readFileSync(title, 'utf8')]).toEqual([['film.mpd'], manifest]);
    },
  );

  it("is not added where the output folder is a link to the title's", async () => {
    const [title, outDir] = [titleWith(), path.join(scratchFolder(), 'link')];
    symlinkSync(path.dirname(title), outDir);
    const { text, codes } = await attach(title, { outDir });
    expect([withoutTextSets(text), codes]).toEqual([mpd(), []]);
  });

  it('may be overruled by a Location, which is a warning in another folder', async () => {
    const title = titleWith(mpd(`<Location>https://cdn/film.mpd</Location>${period()}`));
    expect((await attach(title, { outDir: scratchFolder() })).codes).toEqual(['dash-location-kept']);
  });

  it('keeps every alternative and its attributes when it moves', async () => {
    const cdns = ['a', 'b'].map((name) => `<BaseURL serviceLocation="${name}">https://${name}/</BaseURL>`).join('');
    const { text, codes } = await attach(titleWith(mpd(cdns + period(video(FOUR_SEGMENTS, base('v/'))))), {
      outDir: scratchFolder(),
    });
    expect(text.match(/<BaseURL.*<\/BaseURL>/g)).toEqual([cdns.replaceAll('/<', '/v/<')]);
    expect(codes).toEqual(['dash-base-url-moved']);
  });

  it('says where text must be published under an absolute one, unless the job says where it is', async () => {
    const manifest = withBases('https://cdn/a/?token=SECRET');
    const guessed = await attach(titleWith(manifest));
    expect(guessed.report.warnings).toMatchObject([
      { code: 'dash-text-under-base-url', message: expect.stringContaining('at https://cdn/a/text/;') as string },
    ]);
    for (const outDir of [undefined, scratchFolder()]) {
      const { text, file, codes } = await attach(titleWith(manifest), { textBaseUrl: 'https://subs/$x', outDir });
      expect([withoutTextSets(text), codes]).toEqual([manifest, []]);
      expect(initUrls(text, file)[1]).toBe('https://subs/$$x/text/de/wvtt_film/init.mp4');
    }
  });

  it('of an advert on another host is no reason to move anything, or to warn', async () => {
    const advert = period(base('https://adverts/') + video(), 'id="ad" duration="PT1S"');
    const title = titleWith(mpd(advert + period(video(), 'duration="PT8.008S"'), ''));
    for (const outDir of [scratchFolder(), undefined]) {
      const { text, codes } = await attach(title, { outDir, skipPeriods: ['ad'] });
      expect([text.includes(advert), codes]).toEqual([true, []]);
    }
  });

  it('leads to titleBaseUrl, as do remote elements', async () => {
    const remote = `<Period id="ad" xmlns:x="http://www.w3.org/1999/xlink" x:href='ad.xml'/>`;
    const output = { outDir: scratchFolder(), titleBaseUrl: 'https://cdn/film', skipPeriods: ['ad'] };
    const { text, file } = await attach(titleWith(mpd(period() + remote)), output);
    expect(initUrls(text, file)[0]).toBe('https://cdn/film/init.mp4');
    expect(text).toContain('x:href="https://cdn/film/ad.xml"/>');
  });

  it('is absolute where the outputs have no address of their own', async () => {
    const [title, outDir] = [titleWith(withBases('../media/')), scratchFolder()];
    const folder = await openDestination(outDir, TRUSTED);
    const sink = new Proxy(folder, {
      get: (target, key): unknown => (key === 'url' ? undefined : Reflect.get(target, key)),
    });
    const job = parseJob({ inputs: [subtitles()], outputs: [{ type: 'dash', attach: title }] });
    const { warnings } = await runJob(job, { sources: createSources(TRUSTED), sink });
    const urls = initUrls(readFileSync(path.join(outDir, 'film.mpd'), 'utf8'), 'https://api/jobs/1/files/film.mpd');
    expect(urls).toEqual([
      ...initUrls(withBases('../media/'), title),
      'https://api/jobs/1/files/text/de/wvtt_film/init.mp4',
    ]);
    expect(warnings.map(({ code }) => code)).toContain('title-base-private');
  });

  it('replaces a manifest in the output folder that is of another title, and says what it listed', async () => {
    const outDir = scratchFolder();
    await attach(titleWith(), { outDir, inputs: [subtitles('film.fr.srt')] });
    const { text, report } = await attach(titleWith(), { outDir });
    expect(labelsIn(text)).toEqual(['Deutsch']);
    expect(report.warnings).toMatchObject([
      { code: 'manifest-replaced', message: expect.stringContaining('fr/subtitle') as string },
    ]);
  });
});

describe('a title on HTTP', () => {
  const root = scratchFolder();
  let server: StaticServer;
  beforeAll(async () => {
    server = await serveFolder(root);
  });
  afterAll(() => server.stop());

  it('is referred to without the secrets of its URL', async () => {
    writeFileSync(path.join(root, 'film.mpd'), mpd());
    const outDir = scratchFolder();
    const { text, file, codes } = await attach(`${server.urlOf('film.mpd')}?token=SECRET`, { outDir });
    expect(initUrls(text, file)).toEqual([server.urlOf('init.mp4'), textInit(outDir)]);
    expect(codes).toEqual(['title-url-secret']);
    for (const name of filesIn(outDir)) expect(readFileSync(path.join(outDir, name), 'latin1')).not.toContain('SECRET');
  });

  it('may not point at a local file, and its error holds no secret', async () => {
    const local = path.join(root, 'v.mp4');
    writeFileSync(local, '');
    for (const [reference, code] of [
      [pathToFileURL(local).href, /^source-(?!not-found)/],
      ['gone.mp4?key=SECRET', /^source-not-found/],
    ] as const) {
      writeFileSync(path.join(root, 'bad.mpd'), mpd(period(video(`${base(reference)}<SegmentBase/>`))));
      const error: unknown = await attach(`${server.urlOf('bad.mpd')}?token=SECRET`, { outDir: scratchFolder() }).catch(
        (thrown: unknown) => thrown,
      );
      expect(error).toMatchObject({ code: expect.stringMatching(code) as string });
      expect(JSON.stringify(error)).not.toContain('SECRET');
    }
  });

  describeNeeding(['corpus'], 'with an index', () => {
    it('gives up its edges for a small part of its bytes', async () => {
      const folder = corpusPath('dash-hls/androidx-media/dash/standalone-webvtt');
      const media = path.join(root, 'sample.video.mp4');
      copyFileSync(path.join(folder, 'sample.mpd'), path.join(root, 'sample.mpd'));
      writeFileSync(media, Buffer.concat([readFileSync(path.join(folder, 'sample.video.mp4')), Buffer.alloc(20e6)]));
      const { text } = await attach(server.urlOf('sample.mpd'), { outDir: scratchFolder() });
      expect(timelinesIn(text).at(-1)).toMatch(/^\d+\+30030×1$/);
      const bytes = server.served.reduce((sum, each) => sum + each.bytes, 0);
      expect(bytes).toBeLessThan(statSync(media).size / 20);
    });
  });
});

describe('a title in S3', () => {
  let s3: S3Server;
  beforeAll(async () => {
    s3 = await startS3(['titles']);
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await s3.stop();
  });

  it('gains the text in place, and from a prefix beside it', async () => {
    const stored = async (key: string): Promise<string> => (await fetch(`${s3.endpoint}/titles/${key}`)).text();
    await fetch(`${s3.endpoint}/titles/film/film.mpd`, { method: 'PUT', body: mpd() });
    const job = (name: string) => ({
      inputs: [subtitles(name)],
      outputs: [{ type: 'dash' as const, attach: 's3://titles/film/film.mpd' }],
    });
    await packageText(job('film.de.srt'), { outDir: 's3://titles/film/' });
    expect(withoutTextSets(await stored('film/film.mpd'))).toBe(mpd());
    await packageText(job('film.fr.srt'), { outDir: 's3://titles/french/' });
    expect(initUrls(await stored('french/film.mpd'), 'https://cdn/french/film.mpd')).toEqual(
      ['film/init.mp4', 'film/text/de/wvtt_film/init.mp4', 'french/text/fr/wvtt_film/init.mp4'].map(
        (key) => `https://cdn/${key}`,
      ),
    );
    expect((await readText({ source: 's3://titles/french/film.mpd', select: 'de' })).cues).toHaveLength(3);
  });
});
