import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { checkText, packageText } from '../../../src/index.js';
import { cuepack } from '../../support/cli.js';
import { filesIn } from '../../support/jobs.js';
import {
  CUES,
  cuesIn,
  from,
  german,
  hlsTitle,
  mapsIn,
  MASTER,
  mediaPlaylist,
  packageHls,
  tsSegment,
  valuesOf,
  VARIANT,
  video,
  withoutOurs,
} from '../../support/m3u8.js';
import { startS3, type S3Server } from '../../support/s3.js';
import { scratchFolder } from '../../support/scratch.js';
import { serveFolder, type StaticServer } from '../../support/static-server.js';

const THEIRS =
  '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="t",NAME="Deutsch",LANGUAGE="de",DEFAULT=YES,AUTOSELECT=YES,URI="text/de/x.m3u8"';
const withTheirs = (codecs = 'avc1.64001f'): string =>
  `#EXTM3U\n${THEIRS}\n#EXT-X-STREAM-INF:BANDWIDTH=1,CODECS="${codecs}",SUBTITLES="t"\nvideo.m3u8\n`;

const RICH = `#EXTM3U
# A comment, URI="left"
#EXT-X-DEFINE:NAME="v",VALUE="video"
#EXT-X-DEFINE:NAME="cdn",VALUE="https://cdn.invalid"
#EXT-X-SESSION-KEY:METHOD=SAMPLE-AES,URI="skd://key",KEYFORMAT="com.apple.streamingkeydelivery"
#EXT-X-SESSION-DATA:DATA-ID="a",URI="data.json"
#EXT-X-CONTENT-STEERING:SERVER-URI="/steer"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Ton, SUBTITLES=é",URI="{$cdn}/audio.m3u8"
#EXT-X-VENDOR:anything

#EXT-X-STREAM-INF:BANDWIDTH=64000,CODECS="mp4a.40.2",AUDIO="a"
audio.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=800000, CODECS="avc1.64001f, mp4a.40.2",X-OWN=1,AUDIO="a"
{$v}.m3u8?k=1
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=9000,URI="trick.m3u8"`;

describe('a master playlist that gains a track', () => {
  it.each([
    ['as it is', (text: string) => Buffer.from(text)],
    ['with CRLF and a byte-order mark', (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}\r\n`)],
    ['in Latin-1', (text: string) => Buffer.from(text, 'latin1')],
  ])('keeps every other byte, %s', async (_, save) => {
    const title = hlsTitle({ 'master.m3u8': save(RICH) });
    const { text, codes } = await packageHls(title, { inputs: [german('film.fr.srt')] });
    expect(withoutOurs(readFileSync(title, 'latin1'))).toBe(save(RICH).toString('latin1'));
    expect([text.match(/^#EXT-X-STREAM-INF.*,SUBTITLES="subs"\r?$/gm)?.length, codes]).toEqual([2, []]);
    expect(text).toMatch(
      /audio\.m3u8"(\r?\n)#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subs",NAME="Français",.*\1#EXT-X-VENDOR/,
    );
  });

  it('leads every reference back to the title from another folder', async () => {
    const title = hlsTitle({ 'master.m3u8': RICH });
    const { text, file } = await packageHls(title, { outDir: path.join(title, '../../out') });
    expect(withoutOurs(text)).toBe(RICH.replace(/(?<=\n|")(?:data\.json|audio\.m3u8|\{\$v\}|trick)/g, '../title/$&'));
    expect([readFileSync(title, 'utf8'), await cuesIn(file)]).toEqual([RICH, { cues: CUES, codes: [] }]);
  });

  it('takes base URLs for the title and the text', async () => {
    const urls = { titleBaseUrl: 'https://a.invalid/film', textBaseUrl: 'https://b.invalid/subs' };
    const { text } = await packageHls(hlsTitle(), { outDir: scratchFolder(), ...urls });
    expect(text).toContain('\nhttps://a.invalid/film/video.m3u8\n');
    expect(valuesOf('URI', text)).toEqual(['https://b.invalid/subs/text/de/webvtt/playlist.m3u8']);
  });

  it('replaces the same track in its place, in another codec too, and keeps the others', async () => {
    const title = hlsTitle();
    const alone = await packageHls(title);
    expect(valuesOf('CODECS', (await packageHls(title, { codecs: ['stpp'] })).text)).toEqual([
      'avc1.64001f,mp4a.40.2,stpp.ttml.im1t',
    ]);
    expect((await packageHls(title)).text).toBe(alone.text);
    const { text } = await packageHls(title, {
      inputs: [german('a.fr.srt'), german('a.de.srt', { label: 'Kommentar "1"' })],
    });
    expect(valuesOf('NAME', text)).toEqual(['Deutsch', 'Français', 'Kommentar “1”']);
    expect((await packageHls(title)).text).toBe(text);
    expect((await packageHls(title, { inputs: [german('a.de.srt', { label: 'Kommentar "1"' })] })).text).toBe(text);
  });

  it("joins the title's own groups, without taking a name, a folder or a second default", async () => {
    const master = `${withTheirs()}${THEIRS.replace('"t"', '"u"')}\n${VARIANT},SUBTITLES="u"\nvideo.m3u8\n${VARIANT}\nvideo.m3u8\n`;
    const { text, codes } = await packageHls(hlsTitle({ 'master.m3u8': master }), {
      inputs: [german('a.de.srt', { default: true })],
    });
    expect(['GROUP-ID', 'NAME', 'DEFAULT', 'SUBTITLES'].map((name) => valuesOf(name, text).join())).toEqual([
      't,t,u,u',
      'Deutsch,Deutsch 2,Deutsch,Deutsch 2',
      'NO,YES,NO,YES',
      't,u,t',
    ]);
    expect(valuesOf('URI', text)[1]).toMatch(/^text\/de-\w{8}\/webvtt\/playlist\.m3u8$/);
    expect(codes).toEqual(['hls-name-changed', 'hls-default-changed']);
  });

  it.each([
    ['stpp', 'avc1.64001f'],
    ['webvtt', 'avc1.64001f,stpp.ttml.im1t'],
  ] as const)('refuses %s for a group in the other codec, and writes nothing', async (codec, codecs) => {
    const title = hlsTitle({ 'master.m3u8': withTheirs(codecs) });
    const before = filesIn(path.dirname(title));
    await expect(packageHls(title, { codecs: [codec] })).rejects.toMatchObject({
      code: 'hls-codec-conflict',
      line: 2,
      input: 'master.m3u8',
    });
    expect(filesIn(path.dirname(title))).toEqual(before);
  });

  it('keeps apart the text of two masters in one folder, whose clocks differ', async () => {
    const title = hlsTitle({
      'other.m3u8': MASTER.replace('video.', 'late.'),
      ...video(from(5_400_000, 4), { name: 'late' }),
    });
    await packageHls(title);
    await packageHls(path.join(title, '../other.m3u8'));
    for (const name of ['master', 'other'])
      expect((await cuesIn(path.join(title, `../${name}.m3u8`))).cues).toEqual(CUES);
  });

  it.each(['its own folder', 'another'])('loses no track when jobs attach at once, in %s', async (where) => {
    const title = hlsTitle();
    const outDir = where === 'another' ? scratchFolder() : path.dirname(title);
    const languages = ['de', 'es', 'fr', 'it', 'nl'];
    await Promise.all(
      languages.map((language) => packageHls(title, { outDir, inputs: [german(`a.${language}.srt`)] })),
    );
    const master = path.join(outDir, 'master.m3u8');
    expect(valuesOf('LANGUAGE', readFileSync(master, 'utf8')).sort()).toEqual(languages);
    expect((await checkText(master)).findings).toEqual([]);
  });

  it('fails, and leaves the master alone, if someone else changes it meanwhile', async () => {
    const attach = hlsTitle();
    const changed = MASTER.replace('800000', '900000');
    const onProgress = (done: number): void => {
      if (done > 0.3) writeFileSync(attach, changed);
    };
    const job = packageText(
      { inputs: [german()], outputs: [{ type: 'hls', attach }] },
      { outDir: path.dirname(attach), onProgress },
    );
    await expect(job).rejects.toMatchObject({ code: 'manifest-changed', retryable: true });
    expect(readFileSync(attach, 'utf8')).toBe(changed);
  });

  it.each([
    [
      'manifest-live',
      undefined,
      { 'video.m3u8': mediaPlaylist('#EXTINF:2,', 'video0.ts').replace('#EXT-X-ENDLIST', '') },
    ],
    ['hls-master-required', undefined, { 'master.m3u8': mediaPlaylist('#EXTINF:2,', 'video0.ts') }],
    ['hls-no-programme', undefined, { 'master.m3u8': '#EXTM3U\n' }],
    ['hls-no-programme', undefined, { 'video.m3u8': mediaPlaylist() }],
    ['hls-invalid', 1, { 'master.m3u8': '<html>' }],
    ['hls-invalid', 2, { 'master.m3u8': `#EXTM3U\n${VARIANT}\n` }],
    ['hls-invalid', 3, { 'master.m3u8': `#EXTM3U\n${VARIANT}\n{$x}.m3u8` }],
    ['hls-invalid', 4, { 'video.m3u8': mediaPlaylist('#EXTINF:-1,', 'video0.ts') }],
    ['hls-invalid', 5, { 'video.m3u8': mediaPlaylist('#EXTINF:2,', '#EXT-X-BYTERANGE:188', 'video0.ts') }],
    ['limit-duration', 5, { 'video.m3u8': mediaPlaylist('#EXTINF:700000,', 'video0.ts') }],
    ['hls-timestamp-unknown', undefined, { 'video0.ts': 'Not found' }],
    ['source-not-found', undefined, { 'video.m3u8': mediaPlaylist('#EXTINF:2,', 'gone.ts') }],
  ])('refuses with %s, at line %s', async (code, line, files) => {
    const title = hlsTitle(files);
    await expect(packageHls(title)).rejects.toMatchObject({ code, line, input: expect.any(String) as string });
    expect(existsSync(path.join(title, '../text'))).toBe(false);
  });

  it("takes the command line's periods and timestamps, beside a DASH output that is not attached", async () => {
    const title = hlsTitle(video(['#EXT-X-KEY:METHOD=AES-128,URI="k"', 0, '#EXT-X-DISCONTINUITY', ...from(0, 4)]));
    const flags = ['--attach', title, '--dash', 'wvtt', '--skip-period', '#1', '--first-pts', '126000', '--json'];
    const { stdout } = await cuepack(['package', german().source, '-o', path.dirname(title), ...flags]);
    expect(JSON.parse(stdout)).toMatchObject({
      outputs: [{ type: 'dash' }, { periods: [{ period: '#2', start: 0, end: 8.008, firstPts: 126_000 }] }],
    });
  });
});

describe('an HLS title on HTTP', () => {
  const nulls = Buffer.alloc(188 * 20_000, Buffer.from('471fff10'.padEnd(376, 'f'), 'hex'));
  const files = Object.fromEntries(
    from(900_000, 4).map((pts, at) => [`video${at}.ts`, Buffer.concat([tsSegment(pts), nulls])]),
  );
  const title = hlsTitle({
    ...files,
    'master.m3u8': `#EXTM3U\n#EXT-X-DEFINE:QUERYPARAM="token"\n${VARIANT}\nvideo.m3u8?token={$token}\n`,
  });
  let server: StaticServer;
  beforeAll(async () => {
    server = await serveFolder(path.dirname(title));
  });
  afterAll(() => server.stop());

  it('gives up its clock for a small part of two segments, and none of its secrets', async () => {
    const outDir = scratchFolder();
    const { text, segments, codes } = await packageHls(`${server.urlOf(title)}?token=SECRET`, { outDir });
    expect([mapsIn(segments)[0], codes]).toEqual(['MPEGTS:900000,LOCAL:00:00:00.000', ['title-url-secret']]);
    expect(text).toContain(`\n${server.origin}/video.m3u8?token={$token}\n`);
    expect([...new Set(server.served.map(({ url }) => url))]).toEqual([
      '/master.m3u8?token=SECRET',
      '/video.m3u8?token=SECRET',
      '/video0.ts',
      '/video3.ts',
    ]);
    expect(server.served.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(nulls.length / 20);
    for (const name of filesIn(outDir)) expect(readFileSync(path.join(outDir, name), 'latin1')).not.toContain('SECRET');
  });

  it('may not point at a local file', async () => {
    const bad = path.join(title, '../bad.m3u8');
    writeFileSync(bad, MASTER.replace('video.m3u8', pathToFileURL(path.join(title, '../video.m3u8')).href));
    await expect(packageHls(server.urlOf(bad), { outDir: scratchFolder() })).rejects.toMatchObject({
      code: 'source-forbidden',
    });
    rmSync(bad);
  });
});

describe('an HLS title in S3', () => {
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
    for (const [name, body] of Object.entries({ 'master.m3u8': MASTER, ...video(from(900_000, 4)) })) {
      await fetch(`${s3.endpoint}/titles/film/${name}`, { method: 'PUT', body });
    }
    const outputs = [{ type: 'hls' as const, attach: 's3://titles/film/master.m3u8' }];
    await packageText({ inputs: [german()], outputs }, { outDir: 's3://titles/film/' });
    await packageText({ inputs: [german('a.fr.srt')], outputs }, { outDir: 's3://titles/french/' });
    const text = await (await fetch(`${s3.endpoint}/titles/french/master.m3u8`)).text();
    expect(valuesOf('URI', text)).toEqual(['../film/text/de/webvtt/playlist.m3u8', 'text/fr/webvtt/playlist.m3u8']);
    expect(await cuesIn('s3://titles/french/master.m3u8', 'de')).toEqual({ cues: CUES, codes: [] });
  });
});
