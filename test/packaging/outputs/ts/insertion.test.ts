import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding } from '../../../support/needs.js';
import { ffprobePackets, programme, type Recipe } from '../../../support/programmes.js';
import { scratchFolder } from '../../../support/scratch.js';
import {
  cuesIn,
  findingsIn,
  packageTs,
  saved,
  srtFile,
  violationsIn,
  warningsIn,
  type Timed,
} from '../../../support/ts-jobs.js';
import {
  arrivalClock,
  counterBreaks,
  deliveryOf,
  onPid,
  packetsOf,
  pesOf,
  pmtsOf,
  secondsAfter,
  type Packet,
} from '../../../support/ts-parser.js';

const CUES: Timed[] = [
  [0, 0.8, 'At the very start'],
  [1.23, 3.51, 'Grüße aus Köln\nund Zürich'],
  [3.7, 4.9, 'The last'],
];
const CONSTANT: Recipe = { video: 'mpeg2', muxrate: 600_000 };
const RECIPES: Record<string, Recipe> = {
  'constant-rate MPEG-2': CONSTANT,
  'constant-rate H.264 across a wrap': { muxrate: 400_000, wrapAfter: 3 },
  'variable-rate H.264': {},
  'variable-rate MPEG-2 across a wrap': { video: 'mpeg2', wrapAfter: 0.3 },
  'HEVC with AC-3': { video: 'hevc', audio: 'ac3' },
};
const CASES = Object.keys(RECIPES).flatMap((name) =>
  (['sl', 'direct', 'teletext'] as const).map((carriage) => [name, carriage] as const),
);

const joined = (packets: readonly Packet[]): Buffer => Buffer.concat(packets.map(({ bytes }) => bytes));
const apartFrom = (packets: readonly Packet[], ...pids: number[]): Packet[] =>
  packets.filter(({ pid }) => !pids.includes(pid));

/** What FFmpeg's teletext decoder shows, with times from `originPts`. Each page lasts until the next. */
function teletextIn(file: string, originPts: number, page: number): Timed[] {
  const decoder = ['-v', 'error', '-txt_format', 'text', '-txt_page', String(page)];
  const run = (tool: string, ...options: string[]): string =>
    execFileSync(tool, [...decoder, ...options], { encoding: 'utf8' });
  const { frames } = JSON.parse(run('ffprobe', '-select_streams', 's', '-show_frames', '-of', 'json', file)) as {
    frames: { pts: number; num_rects: number }[];
  };
  const times = frames.map(({ pts }) => Number(secondsAfter(originPts, pts * 0.09).toFixed(3)));
  const srt = run('ffmpeg', '-txt_duration', '10', '-i', file, '-map', '0:s', '-f', 'srt', '-').replaceAll('\r', '');
  const texts = srt
    .split(/^\d+\n.* --> .*\n/m)
    .map((text) => text.trim().replace(/ *\n+ */g, '\n'))
    .filter(Boolean);
  return frames.flatMap(({ num_rects }, at): Timed[] =>
    num_rects > 0 ? [[times[at]!, times[at + 1]!, texts.shift()!]] : [],
  );
}

describeNeeding(['ffmpeg', 'ffprobe'], 'text in a programme', () => {
  it.each(CASES)('goes into %s by %s, and disturbs nothing', async (name, carriage) => {
    const media = programme(RECIPES[name]);
    const { bytes, file, entry, report, pid } = await packageTs(CUES, { carriage }, { media });
    const [before, after] = [packetsOf(readFileSync(media)), packetsOf(bytes)];
    const text = onPid(after, pid);

    expect(joined(apartFrom(after, pid, 0x1000, 0x1fff)).equals(joined(apartFrom(before, 0x1000, 0x1fff)))).toBe(true);
    if (RECIPES[name]!.muxrate) {
      expect(after.filter((packet, at) => packet.pid !== before[at]!.pid)).toEqual(text);
      expect(new Set(text.map(({ index }) => before[index]!.pid))).toEqual(new Set([0x1fff]));
      expect([after.length, entry]).toMatchObject([
        before.length,
        { placement: 'nulls', nullPacketsReplaced: text.length, packetsAdded: 0 },
      ]);
    } else {
      expect(entry).toMatchObject({
        placement: 'add',
        nullPacketsReplaced: 0,
        packetsAdded: after.length - before.length,
      });
    }
    expect(warningsIn(report)).toEqual(RECIPES[name]!.muxrate ? [] : ['ts-packets-added']);
    expect(counterBreaks(after)).toEqual([]);
    const maps = pmtsOf(after);
    expect(maps).toHaveLength(pmtsOf(before).length);
    for (const map of maps)
      expect(map).toMatchObject({ version: 1, streams: [...pmtsOf(before)[0]!.streams, { pid: 0x102 }] });

    expect(violationsIn(report)).toEqual([]);
    if (carriage !== 'teletext')
      expect(deliveryOf(after, pid, entry.originPts, carriage === 'sl' ? 5 : 0).margin).toBeGreaterThan(0);
    else {
      const arrival = arrivalClock(after, entry.originPts);
      for (const { pts, packets } of pesOf(after, pid)) {
        expect(Math.abs(secondsAfter(entry.originPts, pts) - arrival(packets.at(-1)!))).toBeLessThan(0.14);
      }
    }
    expect(await cuesIn(file)).toEqual(CUES);
    expect(await findingsIn(file)).toEqual([]);
  });

  it('times text from the first frame shown, as ffprobe sees it', async () => {
    const { file, entry, pid, report } = await packageTs(
      CUES,
      { carriage: 'direct' },
      { media: programme(CONSTANT), segmentDuration: 100 },
    );
    const firstFrame = Math.min(...ffprobePackets(file, 'v:0').map(({ pts }) => pts));
    expect([entry.originPts, report.duration]).toEqual([firstFrame, 6]);
    expect(ffprobePackets(file, `i:${pid}`).map(({ pts }) => (pts - firstFrame) / 90_000)).toEqual([
      0, 0.8, 1.23, 3.51, 3.7, 4.9,
    ]);
  });

  it('times text from the first audio where there is no video', async () => {
    const media = programme({ video: 'none', muxrate: 200_000 });
    const { file, entry, report } = await packageTs(CUES, {}, { media });
    expect(entry.originPts).toBe(ffprobePackets(media, 'a:0')[0]!.pts);
    expect(report.duration).toBeCloseTo(6, 1);
    expect(await cuesIn(file)).toEqual(CUES);
  });

  it('cuts audio alone shortly before each edge', async () => {
    const media = programme({ video: 'none', muxrate: 200_000 });
    const { entry, folder } = await packageTs(CUES, { segmented: true }, { media, segmentDuration: 2.5 });
    const pieces = entry.segments!.map((segment) => packetsOf(readFileSync(path.join(folder, segment.path))));
    const early = pieces.map((packets, at) => 2.5 * at - secondsAfter(entry.originPts, pesOf(packets, 0x100)[0]!.pts));
    expect(early.map((seconds) => seconds >= 0 && seconds < 0.5)).toEqual([true, true, true]);
  });

  it.each([...Object.keys(RECIPES), 'a stream of only text'])("is teletext to FFmpeg's decoder in %s", async (name) => {
    const { file, entry } = await packageTs(
      CUES,
      { carriage: 'teletext', pages: [150] },
      { media: RECIPES[name] && programme(RECIPES[name]) },
    );
    expect(teletextIn(file, entry.originPts, 150)).toEqual(CUES);
  });

  it('reports a cue that the programme gives no time to deliver, and still carries it', async () => {
    const cues: Timed[] = [[0, 3, 'x'.repeat(2000)]];
    for (const media of [programme(CONSTANT), programme()]) {
      const { report, file } = await packageTs(cues, {}, { media });
      expect(violationsIn(report)).toEqual([['htd-underflow', 0]]);
      expect(await cuesIn(file)).toEqual(cues);
      expect(await findingsIn(file)).toEqual(['htd-underflow']);
    }
  });

  it('leaves no stream when such a cue fails a strict job', async () => {
    const folder = scratchFolder();
    const job = packageTs([[0, 3, 'x'.repeat(2000)]], {}, { media: programme(), htd: 'strict' }, folder);
    await expect(job).rejects.toMatchObject({ code: 'htd-failed' });
    expect(readdirSync(folder).sort()).toEqual(['report.html', 'report.json']);
  });

  it('moves such a cue under repair', async () => {
    for (const media of [programme(CONSTANT), programme()]) {
      const { file } = await packageTs([[0, 3, 'x'.repeat(2000)]], {}, { media, htd: 'repair' });
      expect(await findingsIn(file)).toEqual([]);
    }
  });

  it('reports a cue after the end of the media', async () => {
    const { report } = await packageTs([[7, 8, 'Too late']], {}, { media: programme(), duration: 9 });
    expect(violationsIn(report)).toEqual([['ts-after-programme', 7]]);
  });

  it('adds more text to a programme that has some', async () => {
    const first = await packageTs(CUES, {}, { media: programme(CONSTANT) });
    const inputs = ['de', 'fr', 'it'].map((language) => ({ source: srtFile([[1, 2, language]]), language }));
    const { bytes, file, entry } = await packageTs([], {}, { media: first.file, inputs });
    expect(bytes.length).toBe(first.bytes.length);
    expect(entry.tracks.map(({ pid }) => pid)).toEqual([0x103, 0x104, 0x105]);
    const { info, version } = pmtsOf(packetsOf(bytes))[0]!;
    expect([version, info.length / 2]).toEqual([2, 2 + parseInt(info.slice(2, 4), 16)]);
    expect(await cuesIn(file, '1')).toEqual(CUES);
    expect(await cuesIn(file, '4')).toEqual([[1, 2, 'it']]);
    expect(await findingsIn(file)).toEqual([]);
  });

  it('keeps the arrival stamps of 192-byte packets', async () => {
    const media = programme({ more: ['-mpegts_m2ts_mode', '1'] });
    const { bytes, file, pid, entry } = await packageTs(CUES, {}, { media });
    const records = (data: Buffer, ...without: number[]): string[] =>
      apartFrom(packetsOf(data, 192), ...without).map(({ index }) =>
        data.toString('hex', index * 192, index * 192 + 192),
      );
    expect(entry.placement).toBe('add');
    expect(records(bytes, pid, 0x100)).toEqual(records(readFileSync(media), 0x100));
    expect(await cuesIn(file)).toEqual(CUES);
  });

  it('has the operator choose among programmes, and leaves the others alone', async () => {
    const more = [
      '-map',
      '0',
      '-map',
      '1',
      '-map',
      '0',
      '-program',
      'program_num=7:st=0:st=1',
      '-program',
      'program_num=9:st=2',
    ];
    const media = programme({ muxrate: 600_000, more });
    await expect(packageTs(CUES, {}, { media })).rejects.toThrow('7 (H.264, MPEG-1 audio); 9 (H.264)');
    await expect(packageTs(CUES, {}, { media, programme: 8 })).rejects.toMatchObject({
      code: 'ts-programme-not-found',
    });
    await expect(packageTs(CUES, { pids: [0x101] }, { media, programme: 9 })).rejects.toMatchObject({
      code: 'ts-pid-in-use',
    });
    const { bytes, file, pid } = await packageTs(CUES, {}, { media, programme: 9 });
    expect(joined(onPid(packetsOf(bytes), 0x1000))).toEqual(joined(onPid(packetsOf(readFileSync(media)), 0x1000)));
    expect(pmtsOf(packetsOf(bytes), 0x1001)[0]!.streams.map((stream) => stream.pid)).toEqual([0x102, pid]);
    expect(await cuesIn(file)).toEqual(CUES);
    expect(await findingsIn(file)).toEqual([]);
  });

  it.each(CASES.filter(([name]) => name.includes('H.264')))(
    'cuts %s with %s into pieces that decode alone',
    async (name, carriage) => {
      const media = programme(RECIPES[name]);
      const { entry, folder, pid, report } = await packageTs(
        CUES,
        { carriage, segmented: true },
        { media, segmentDuration: 2 },
      );
      expect(entry.segments!.map(({ start, end }) => [start, end])).toEqual([
        [0, 2],
        [2, 4],
        [4, 6],
      ]);
      expect(violationsIn(report)).toEqual([]);
      const files = entry.segments!.map((segment) => path.join(folder, segment.path));
      for (const file of files) {
        expect(
          packetsOf(readFileSync(file))
            .slice(0, 2)
            .map((packet) => packet.pid),
        ).toEqual([0, 0x1000]);
        expect(await findingsIn(file)).toEqual([]);
      }
      const frames = ffprobePackets(files[2]!, 'v:0');
      expect([frames.length, frames[0]!.key]).toEqual([50, true]);
      expect((await cuesIn(files[2]!)).at(-1)).toEqual([0, 0.9, 'The last']);
      const whole = Buffer.concat(files.map((file) => readFileSync(file)));
      const own = (data: Buffer): Buffer => joined(apartFrom(packetsOf(data), pid, 0, 0x1000, 0x1fff));
      expect(own(whole).equals(own(readFileSync(media)))).toBe(true);
      expect(counterBreaks(packetsOf(whole))).toEqual([]);
      expect(await cuesIn(saved('whole.ts', whole))).toEqual(CUES);
    },
  );
});

describeNeeding(['ffmpeg', 'tshark'], 'text in a programme, to Wireshark', () => {
  it('has sound CRCs, no lost packets, and the IOD and SL descriptors', async () => {
    const { file } = await packageTs(CUES, {}, { media: programme(CONSTANT) });
    const fields = ['mpeg_sect.crc.status', 'mpeg_pmt.stream.type', 'mpeg_descr.tag', 'mp2t.cc.drop'].flatMap(
      (field) => ['-e', field],
    );
    const options = [
      '-n',
      '-o',
      'mpeg_sect.verify_crc:TRUE',
      '-r',
      file,
      '-Y',
      'mpeg_pmt or mp2t.cc.drop',
      '-T',
      'fields',
      ...fields,
    ];
    const lines = execFileSync('tshark', options, { encoding: 'utf8', stdio: 'pipe' }).trimEnd().split('\n');
    expect(new Set(lines.map((line) => line.trim()))).toEqual(new Set(['1\t0x02,0x03,0x12\t0x1d,0x1e,0x0a']));
  });
});
