import { readFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { ZipFile } from 'yazl';
import { memorySource, type Sources } from '../../src/bytes/source.js';
import { checkText, readText } from '../../src/index.js';
import { CuepackError, Diagnostics } from '../../src/model/diagnostics.js';
import { checkInput } from '../../src/packaging/check.js';
import { TARGETS } from '../../src/packaging/convert.js';
import { inspectInput } from '../../src/packaging/inspect.js';
import { readTrack } from '../../src/packaging/read-track.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { createSources } from '../../src/storage/sources.js';
import { ApiClient, jobForm } from '../support/api-client.js';
import { cuepack } from '../support/cli.js';
import { converted, exampleFile, extracted, listWith, png, svg } from '../support/graphics.js';
import { example, fileWith, filesIn, packaged } from '../support/jobs.js';
import { readWithMp4box } from '../support/mp4box.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { killAll, startRedis, startServe, startWorker } from '../support/service.js';

const EXAMPLES = [
  {
    codec: 'tigr',
    list: 'pictures.json',
    head: 8,
    files: ['caption.png', 'flag.gif', 'sky.jpg'],
    times: [1, 5, 6, 8, 8, 10],
  },
  { codec: 'dims', list: 'scenes.json', head: 3, files: ['lighthouse.svg', 'tide.svg'], times: [1, 5, 6, 9.5] },
] as const;

function zipped(names: readonly string[]): Promise<Buffer> {
  const zip = new ZipFile();
  for (const name of names) zip.addBuffer(exampleFile(name), `delivery/${name}`);
  zip.end();
  return buffer(zip.outputStream);
}

describe.each(EXAMPLES)('$codec', ({ codec, list, head, files, times }) => {
  const source = example(`graphics/${list}`);
  const expected = files.map((name, at) => ({ start: times[2 * at], end: times[2 * at + 1], file: exampleFile(name) }));

  it.each(['timeline', 'single-file'] as const)(
    'comes back byte for byte from DASH in the %s layout',
    async (layout) => {
      const { out, report } = await packaged({
        inputs: [{ source }],
        outputs: [{ type: 'dash', codecs: [codec], layout }],
      });
      const manifest = path.join(out, 'manifest.mpd');
      expect(report.warnings).toEqual([]);
      expect((await extracted(manifest)).items).toMatchObject(expected);
      expect(await checkText(manifest)).toMatchObject({ pass: true, findings: [], warnings: [] });

      const names = layout === 'single-file' ? ['track.mp4'] : ['init.mp4', '1.m4s', '2.m4s', '3.m4s'];
      const [found] = readWithMp4box(
        ...names.map((name) => readFileSync(path.join(out, 'text/en', codec, name))),
      ).tracks;
      const at = (time: number): Buffer => found!.samples.find(({ end }) => end > time)!.data.subarray(head);
      expect(found?.info.codec).toBe(codec);
      expect(expected.map(({ start, end }) => [at(start!), at(end! - 0.001)])).toEqual(
        expected.map(({ file }) => [file, file]),
      );
    },
  );

  it('goes to 3GP by default and comes back on the command line, and inspect lists it', async () => {
    const { file: track } = await converted(source, 'a.3gp');
    const cwd = scratchFolder();
    expect(await cuepack(['convert', track, '-o', 'out/list.json'], { cwd })).toMatchObject({ status: 0 });
    const folder = path.join(cwd, 'out/list-files');
    expect(filesIn(folder).map((name) => readFileSync(path.join(folder, name)))).toEqual(files.map(exampleFile));
    const graphics = expected.map(({ file, ...span }) => ({ ...span, bytes: file.length }));
    const inspect = (input: string) => inspectInput({ source: input }, createSources(TRUSTED));
    expect(await inspect(track)).toMatchObject({
      tracks: [{ codec, contentId: 0, region: { width: 1280 }, graphics }],
    });
    expect(await inspect(source)).toMatchObject({ format: 'graphics-list', graphics });
  });

  it('is read and checked from a zip', async () => {
    const zip = fileWith('a.zip', await zipped([list, ...files]));
    expect((await extracted(zip)).items).toMatchObject(expected);
    expect(await checkText(zip)).toMatchObject({ pass: true, tracks: [{ cues: files.length }] });
    const lacking = fileWith('a.zip', await zipped([list]));
    await expect(readText(lacking)).rejects.toMatchObject({
      code: 'source-not-found',
      input: `a.zip/delivery/${list}`,
    });
  });
});

describe('a job with timed graphics', () => {
  it('gives each content id a track, and moves all that they hold by the offset', async () => {
    const pictures = listWith([{ start: 0, end: 2, file: 'a' }], { a: png(2, 2) }, { contentId: 1 });
    const text = (await converted(listWith([{ start: 1, end: 2, text: 'A' }], {}, { contentId: 2 }), 'a.3gp')).file;
    const inputs = [pictures, text].map((source) => ({ source, offset: 3 }));
    const { out } = await packaged({ inputs, outputs: [{ type: 'dash', codecs: ['tigr'] }] });
    const source = path.join(out, 'manifest.mpd');
    expect(await extracted({ source, select: 1 })).toMatchObject({ contentId: 1, items: [{ start: 3, end: 5 }] });
    expect(await extracted({ source, select: 2 })).toMatchObject({
      contentId: 2,
      items: [{ start: 4, end: 5, text: 'A' }],
    });
  });

  it('keeps the content id of text that is repaired', async () => {
    const items = [{ start: 1, end: 60, text: Array<string>(300).fill('a line that has thirty letters').join('\n') }];
    const inputs = [{ source: listWith(items, {}, { contentId: 7 }) }];
    const { out, report } = await packaged({ inputs, outputs: [{ type: 'dash', codecs: ['tigr'] }], htd: 'repair' });
    expect(report.tracks[0]?.repairs).not.toEqual([]);
    expect((await extracted(path.join(out, 'manifest.mpd'))).contentId).toBe(7);
  });

  it('fails a check with status 3, and refuses a script with status 1 and no manifest', async () => {
    const list = listWith([{ start: 0, end: 1, file: 'a.svg' }], { 'a.svg': svg('<script/>') });
    const out = scratchFolder();
    const ran = await Promise.all([cuepack(['check', list]), cuepack(['package', list, '--dash', 'dims', '-o', out])]);
    const stderr = expect.stringMatching(/error: a\.svg:2: .*<script>.*\[svg-script\]/) as string;
    expect([ran, filesIn(out)]).toMatchObject([
      [
        { status: 3, stderr },
        { status: 1, stderr },
      ],
      [],
    ]);
  });
});

describe('damaged timed graphics', () => {
  const mixed = (): string =>
    listWith(
      [
        { start: 0, end: 1, file: 'a', link: { url: 'u' }, delay: 1 },
        { start: 1, end: 2, file: 'b' },
        { start: 2, end: 3, file: 'c', box: { left: 0, top: 0 } },
        { start: 3, end: 4, text: 'A', link: { url: 'u' } },
      ],
      { a: png(2, 2), b: exampleFile('flag.gif'), c: exampleFile('sky.jpg') },
      { contentId: 3 },
    );
  const scenes = (compress: boolean): string =>
    listWith([{ start: 1, end: 2, file: 'a' }], { a: exampleFile('tide.svg') }, { compress });

  /** Each of these ends, or fails with a message of ours. */
  async function useEveryWay(data: Uint8Array, targets: readonly string[]): Promise<'used' | 'refused'> {
    const sources: Sources = { open: () => Promise.resolve(memorySource('a.mp4', data)) };
    try {
      // A damaged duration may be days, so segments are long.
      await checkInput({ source: 'a' }, sources, { segmentDuration: 86_400 });
      const track = await readTrack({ source: 'a' }, sources, new Diagnostics());
      for (const target of targets) await TARGETS.get(target)!.write(track, { name: 'a' });
      return 'used';
    } catch (error) {
      if (!(error instanceof CuepackError)) throw error;
      return 'refused';
    }
  }

  it.each([
    ['tigr', mixed, ['3gp', 'json', 'ttml']],
    ['dims', () => scenes(false), ['3gp', 'json']],
    ['compressed dims', () => scenes(true), ['3gp', 'json']],
  ])('never crashes a reader or a writer: %s', async (_, list, targets) => {
    const { data } = await converted(list(), 'a.3gp');
    const change = fc.tuple(fc.noBias(fc.nat(data.length - 1)), fc.nat(255));
    const log = vi.spyOn(console, 'log');
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 4 }), async (changes) => {
      const damaged = Buffer.from(data);
      for (const [at, value] of changes) damaged[at] = value;
      outcomes.add(await useEveryWay(damaged, targets));
    });
    await fc.assert(property, { seed: 26_430, numRuns: 100 });
    expect([...outcomes].sort()).toEqual(['refused', 'used']);
    expect(log).not.toHaveBeenCalled();
  });
});

describeNeeding(['redis-server'], 'timed graphics in the service', () => {
  afterAll(killAll);

  it('takes lists with their files as zips, and says what a list alone lacks', async () => {
    const settings = { REDIS_URL: (await startRedis(scratchFolder())).url, CUEPACK_DATA_DIR: scratchFolder() };
    const [server] = await Promise.all([startServe(settings), startWorker(settings)]);
    const api = new ApiClient(server.url);
    for (const { codec, list, files } of EXAMPLES) {
      const job = { outputs: [{ type: 'dash', codecs: [codec] }] };
      const { id, status } = await api.run(jobForm([['a.zip', await zipped([list, ...files])]], job));
      expect(status).toBe('succeeded');
      const { items } = await extracted(`${server.url}/v1/jobs/${id}/files/manifest.mpd`);
      expect(items.map(({ file }) => file)).toEqual(files.map(exampleFile));
    }
    const { error } = await api.run(jobForm([['a.json', exampleFile('scenes.json')]]));
    expect(error).toMatchObject({
      line: 4,
      retryable: false,
      message: expect.stringContaining('lighthouse.svg') as string,
    });
  });
});
