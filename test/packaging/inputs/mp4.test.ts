import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import type { BoxNode } from '../../../src/containers/mp4/read/box-tree.js';
import { mediaSegmentWriter, writeInitSegment } from '../../../src/containers/mp4/write/fragmented.js';
import { writeProgressive } from '../../../src/containers/mp4/write/progressive.js';
import { checkText } from '../../../src/index.js';
import { CuepackError, Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds } from '../../../src/model/time.js';
import { encodeTrack } from '../../../src/packaging/codecs.js';
import { container } from '../../../src/packaging/inputs/mp4.js';
import { parseJob } from '../../../src/packaging/job.js';
import {
  box,
  edts,
  fragment,
  initSegment,
  join,
  moov,
  progressive,
  table,
  trak,
  vttCue,
} from '../../support/mp4-boxes.js';
import { runTool } from '../../support/mp4-tools.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { cue, edges, readContext, timed, track, warningCodes } from '../../support/tracks.js';
import { saved } from '../../support/ts-jobs.js';

const contextOf = (file: Uint8Array, select?: string) =>
  readContext('film.mp4', { source: memorySource('film.mp4', file), select });
const cuesOf = async (file: Uint8Array, select?: string) => timed((await container.read(contextOf(file, select))).cues);

const CODECS = ['wvtt', 'stpp', 'tx3g'] as const;
const film = track([cue(1, 2, 'One'), cue(3, 6, 'Two')], { language: 'de-CH', role: 'caption', label: 'Deutsch' });

async function ourFiles(codec: (typeof CODECS)[number]): Promise<Uint8Array[]> {
  const job = parseJob({ inputs: [{ source: 'film.srt' }] });
  const encode = (...times: number[]) => encodeTrack(codec, film, edges(...times), new Diagnostics(), job);
  const cut = await encode(0, 4, 8);
  const segments = [...cut.segments()].map(mediaSegmentWriter(cut.timescale));
  return [join(writeInitSegment(cut, film), ...segments), writeProgressive(await encode(0, 8), film)];
}

describe('reading', () => {
  it.each(CODECS)('gives back %s, fragmented or plain, with whole cues and the labels', async (codec) => {
    for (const file of await ourFiles(codec)) {
      const subtitles = await container.read(contextOf(file));
      expect(timed(subtitles.cues)).toEqual([
        [1, 2, 'One'],
        [3, 6, 'Two'],
      ]);
      expect(subtitles).toMatchObject({ language: 'de-CH', role: 'caption', label: 'Deutsch', end: fromSeconds(8) });
      expect((await container.check(contextOf(file))).findings).toEqual([]);
    }
  });

  it('starts the programme with the first frame shown', async () => {
    const frames = [table('stts', [2, 40]), table('stsc', [1, 2, 1]), box('stsz', 0, 1, 2), table('stco', [8])];
    const video = { id: 2, handler: 'vide', entries: [box('mp4v')], tables: frames };
    const startOf = async (...more: Buffer[]) => {
      const file = join(box('mdat', 0), moov(trak(), trak({ ...video, more })));
      return (await container.read(contextOf(file))).programmeStart;
    };
    expect(await startOf()).toBeUndefined();
    expect(await startOf(edts([100_000, -1], [60, 20]))).toBe(fromSeconds(100));
  });

  it('fails the check of a tx3g track that loses a sample', async () => {
    const file = Buffer.from((await ourFiles('tx3g'))[1]!);
    file[file.indexOf('Two') - 2] = 9;
    expect((await container.check(contextOf(file))).findings).toMatchObject([
      { code: 'tx3g-sample-invalid', severity: 'error' },
    ]);
    expect(await container.inspect(contextOf(file))).toMatchObject({
      tracks: [{ sampleDescriptions: [{ index: 1, fonts: [{ name: 'Sans-Serif' }] }] }],
    });
  });

  it('finds a fragment whose time is years off, and does not judge the silence before it', async () => {
    const years = fragment(2, 2n ** 50n, [[1000, box('vtte')]]);
    const file = saved(
      'film.mp4',
      join(box('ftyp', 'isom'), initSegment(), fragment(1, 0n, [[1000, vttCue('A')]]), years),
    );
    expect(await checkText(file)).toMatchObject({ findings: [{ code: 'mp4-gap' }], tracks: [{ cues: 1 }] });
  });

  it('warns of a fragment that is missing', async () => {
    const at = (second: number): Buffer => fragment(second, BigInt(1000 * second), [[1000, vttCue('A')]]);
    const context = contextOf(join(initSegment(), at(1), at(2), at(4)));
    await container.read(context);
    expect(warningCodes(context.diagnostics)).toEqual(['mp4-gap']);
  });

  const ttml = (begin: string, end: string) =>
    `<tt xmlns="http://www.w3.org/ns/ttml"><body><div><p begin="${begin}" end="${end}">A</p></div></body></tt>`;
  const stpp = { handler: 'subt', header: 'sthd', entries: [box('stpp', 0, 1, 'http://www.w3.org/ns/ttml\0\0\0')] };

  it('moves the times inside TTML with an edit list and with a live clock', async () => {
    const edited = progressive([[4000, ttml('1s', '2s')]], { ...stpp, more: [edts([10_000, -1], [4000, 0])] });
    expect(await cuesOf(edited)).toEqual([[11, 12, 'A']]);
    const live = join(
      initSegment(stpp),
      fragment(1, 1_620_000_000_000n, [[4000, ttml('450000:00:01', '450000:00:02')]]),
    );
    expect((await cuesOf(live)).map(([start, end]) => [start.toFixed(3), end.toFixed(3)])).toEqual([
      ['1.000', '2.000'],
    ]);
  });

  it("counts Smooth Streaming's TTML from the start of its sample", async () => {
    const file = join(initSegment({ entries: [box('dfxp', 0, 1)] }), fragment(1, 60_000n, [[4000, ttml('1s', '2s')]]));
    expect(await cuesOf(file)).toEqual([[61, 62, 'A']]);
  });

  it('shows a TTML sample of no duration along with the one before it', async () => {
    const context = contextOf(
      progressive(
        [
          [4000, ttml('0s', '1s')],
          [0, ttml('2s', '3s')],
        ],
        stpp,
      ),
    );
    expect(timed((await container.read(context)).cues)).toEqual([
      [0, 1, 'A'],
      [2, 3, 'A'],
    ]);
    expect(warningCodes(context.diagnostics)).toEqual(['mp4-sample-untimed']);
  });

  it("reads the words of QuickTime's own text", async () => {
    const file = progressive(
      [
        [1000, '\0\x03A\rB'],
        [1000, '\0\0'],
      ],
      { entries: [box('text', 0, 1)] },
    );
    expect(await cuesOf(file)).toEqual([[0, 1, 'A\nB']]);
  });

  it.each([
    ['mp4s', 'subp', /"mp4s"/],
    ['enct', 'text', /encrypted/],
  ])('refuses %s by name', async (codec, handler, message) => {
    await expect(cuesOf(progressive([[1000, 'A']], { handler, entries: [box(codec, 0, 1)] }))).rejects.toThrow(message);
  });

  it('lists the tracks where there is a choice', async () => {
    await expect(cuesOf(moov(trak(), trak({ id: 7 })))).rejects.toThrow('1 (wvtt, de); 7 (wvtt, de)');
  });
});

describeNeeding(['ffmpeg'], 'a film made by FFmpeg', () => {
  it.each(['mp4', 'mov', 'mp4 -movflags frag_keyframe+empty_moov'])('gives each track of -f %s', async (format) => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, 'a.srt'), '1\n00:00:00,000 --> 00:00:01,500\nEins\n');
    writeFileSync(
      path.join(folder, 'b.srt'),
      '1\n00:00:00,000 --> 00:00:00,500\nUn\n\n2\n00:00:01,000 --> 00:00:02,000\nDeux\n',
    );
    const inputs = '-f lavfi -i testsrc=size=32x32:duration=2 -i a.srt -i b.srt -map 0 -map 1 -map 2';
    runTool(
      'ffmpeg',
      folder,
      `${inputs} -c:v mpeg4 -g 250 -c:s mov_text -metadata:s:s:1 language=fra -f ${format} film`,
    );
    const file = readFileSync(path.join(folder, 'film'));
    expect(await cuesOf(file, '2')).toEqual([[0, 1.5, 'Eins']]);
    expect(await cuesOf(file, '3')).toEqual([
      [0, 0.5, 'Un'],
      [1, 2, 'Deux'],
    ]);
    expect((await container.read(contextOf(file, '3'))).language).toBe('fr');
    expect((await container.check(contextOf(file))).findings.filter(({ severity }) => severity === 'error')).toEqual(
      [],
    );
  });
});

describeNeeding(['corpus'], 'files by others', () => {
  const corpusFile = (name: string) => readFileSync(corpusPath(name));

  it('gives chapter titles only when they are selected', async () => {
    const file = corpusFile('mp4/subtitleedit/sample_MP4_chapter_track.mp4');
    await expect(cuesOf(file)).rejects.toThrow(/only chapter titles; select 3/);
    expect((await cuesOf(file, '3')).map(([, , text]) => text)).toEqual(['Intro', 'Middle & End', 'Outro']);
  });

  it('finds captions in video', async () => {
    const file = corpusFile('cea-608-708/androidx-media/mp4/fragmented_captions.mp4');
    expect(await cuesOf(file, 'CC1')).not.toEqual([]);
    await expect(cuesOf(file, '9')).rejects.toThrow(/there is: CC1/);
  });
});

describe('inspect', () => {
  const segment = fragment(1, 0n, [
    [1000, box('vtte')],
    [1500, vttCue('A')],
  ]);

  it('shows boxes, tracks, samples and cues', async () => {
    expect(await container.inspect(contextOf(join(initSegment(), segment)))).toMatchObject({
      fragmented: true,
      selectable: [{ select: '1', summary: 'wvtt, de' }],
      tracks: [
        {
          codec: 'wvtt',
          language: 'de',
          samples: [
            { start: 0, end: 1, size: 8 },
            { start: 1, end: 2.5, size: 17 },
          ],
          cues: [{ start: 1, end: 2.5, text: 'A' }],
        },
      ],
      boxes: [
        { type: 'moov', offset: 0 },
        { type: 'moof', boxes: [{ type: 'mfhd' }, { type: 'traf' }] },
        { type: 'mdat', size: 33 },
      ],
    });
  });

  it('reads past boxes that are nested to any depth, and lists only the outer levels', async () => {
    const LEVELS = 50_000;
    const nested = Buffer.concat(Array.from({ length: LEVELS }, (_, level) => join(8 * (LEVELS - level), 'udta')));
    const file = join(moov(trak(), box('mvex', box('trex', 0, 1, 1, 0, 0, 0)), nested), segment);
    expect(await cuesOf(file)).toEqual([[1, 2.5, 'A']]);
    expect((await container.check(contextOf(file))).findings).toEqual([]);

    const depthOf = ({ boxes = [] }: Pick<BoxNode, 'boxes'>): number =>
      Math.max(0, ...boxes.map((child) => 1 + depthOf(child)));
    expect(depthOf(await container.inspect(contextOf(file)))).toBe(13);
  });

  it('shows the boxes of a media segment alone, and says what is missing', async () => {
    const context = contextOf(segment);
    expect(await container.inspect(context)).toMatchObject({ tracks: [], boxes: [{ type: 'moof' }, { type: 'mdat' }] });
    expect(warningCodes(context.diagnostics)).toEqual(['mp4-init-missing']);
  });
});

it.each(CODECS)('gives a result or a clear error for %s that is cut or damaged', async (codec) => {
  const files = await ourFiles(codec);
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 8, 0x7f, 0x80, 0xff)), { maxLength: 6 });
  const property = fc.asyncProperty(
    fc.constantFrom(...files),
    changes,
    fc.option(fc.nat(), { freq: 2 }),
    async (whole, list, cut) => {
      const file = Buffer.from(whole).subarray(0, cut === null ? undefined : cut % whole.length);
      for (const [at, value] of list) file[at % whole.length] = value;
      for (const action of ['read', 'inspect', 'check'] as const) {
        await container[action](contextOf(file)).catch((error: unknown) => expect(error).toBeInstanceOf(CuepackError));
      }
    },
  );
  await fc.assert(property, { seed: 14_496, numRuns: 150 });
});
