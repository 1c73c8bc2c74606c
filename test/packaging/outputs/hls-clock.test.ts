import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText } from '../../../src/index.js';
import { mediaSegmentWriter, writeInitSegment } from '../../../src/containers/mp4/write/fragmented.js';
import { fromSeconds } from '../../../src/model/time.js';
import { paragraphsAt, readWithImsc } from '../../support/imsc.js';
import { fileWith, srt } from '../../support/jobs.js';
import {
  CUES,
  cuesIn,
  from,
  hlsTitle,
  mapsIn,
  MASTER,
  mediaPlaylist,
  packageHls,
  tsSegment,
  VARIANT,
  video,
  WRAP,
} from '../../support/m3u8.js';
import { readWithMp4box } from '../../support/mp4box.js';

const BREAK = '#EXT-X-DISCONTINUITY';
const map = (mpegts: number, local = '00.000'): string => `MPEGTS:${mpegts},LOCAL:00:00:${local}`;
const timesIn = (segments: readonly Buffer[]): string[] =>
  segments.map((segment) => (segment.toString().match(/(?<=00:00:)\S+(?= -->)|(?<=--> 00:00:)\S+/g) ?? []).join(' '));
const documentIn = (segment: Buffer): string => segment.toString('utf8', segment.indexOf('<?xml'));

//  playlist   |0-------|2.002---|4.004---|6.006---|8.008---|10.01
//  clock       10 s ............ 90 s     1 s .............
//  programme  |0-------|2.002---| advert |4.004---|6.006---|8.008
const WITH_ADVERT = video([
  ...from(900_000, 2),
  '#EXT-X-CUE-OUT:2',
  BREAK,
  8_100_000,
  '#EXT-X-CUE-IN',
  BREAK,
  ...from(90_000, 2),
]);

describe("text on an HLS title's clock", () => {
  it("has the video's edges, first timestamp and numbering", async () => {
    const head = [
      '#EXT-X-MEDIA-SEQUENCE:7',
      '#EXT-X-DISCONTINUITY-SEQUENCE:0',
      '#EXT-X-PROGRAM-DATE-TIME:2026-01-01T00:00:00Z',
    ];
    const { playlist, segments, report } = await packageHls(hlsTitle(video([...head, ...from(126_000, 5)])));
    for (const line of head) expect(playlist).toContain(`${line}\n`);
    expect(playlist.match(/#EXTINF:.*/g)).toEqual(Array(5).fill('#EXTINF:2.002000,'));
    expect([mapsIn(segments), report.duration]).toEqual([Array(5).fill(map(126_000)), 10.01]);
    expect(timesIn(segments)).toEqual(['01.000 01.900', '03.000 05.000', '03.000 05.000', '06.500 07.500', '']);
  });

  it('is tied anew after the 33-bit wrap, and its cues stay as they were', async () => {
    const title = hlsTitle(video(from(WRAP - 270_000, 4)));
    const { segments, codes } = await packageHls(title);
    expect(mapsIn(segments)).toEqual([
      map(WRAP - 270_000),
      map(WRAP - 270_000),
      map(90_360, '04.004'),
      map(90_360, '04.004'),
    ]);
    expect(timesIn(segments).slice(1, 3)).toEqual(['03.000 05.000', '03.000 05.000']);
    expect([codes, await cuesIn(title), (await checkText(title)).findings]).toEqual([
      [],
      { cues: CUES, codes: [] },
      [],
    ]);
    expect((await packageHls(title, { codecs: ['stpp'] })).codes).toEqual(['hls-stpp-wrap']);
    expect((await cuesIn(title)).cues).toEqual(CUES);
  });

  it('stands still in an advert, and a cue across it is cut there', async () => {
    const { playlist, segments, codes } = await packageHls(hlsTitle(WITH_ADVERT), { skipPeriods: ['cue-out'] });
    expect(playlist.match(/DISCONTINUITY|\d\.vtt/g)?.join(' ')).toBe(
      '1.vtt 2.vtt DISCONTINUITY 3.vtt DISCONTINUITY 4.vtt 5.vtt',
    );
    expect(mapsIn(segments)).toEqual([
      map(900_000),
      map(900_000),
      map(0),
      map(90_000, '04.004'),
      map(90_000, '04.004'),
    ]);
    expect([timesIn(segments), codes]).toEqual([
      ['01.000 01.900', '03.000 04.004', '', '04.004 05.000', '06.500 07.500'],
      [],
    ]);
    expect(segments.join('').match(/^.+(?=\n.*-->)/gm)).toEqual(['1', '2', '2-2', '3']);
  });

  it("puts stpp samples and documents on each period's clock", async () => {
    const title = hlsTitle(WITH_ADVERT);
    const { segments, codes } = await packageHls(title, { skipPeriods: ['#2'], codecs: ['stpp'] });
    expect(codes).toEqual(['hls-stpp-player']);
    const init = readFileSync(path.join(title, '../text/de/stpp-master/period-1/init.mp4'));
    expect(
      segments.map((segment) => Math.round(90_000 * readWithMp4box(init, segment).tracks[0]!.samples[0]!.start)),
    ).toEqual([900_000, 1_080_180, 0, 90_000, 270_180]);
    const shows = (segment: number, time: number): string =>
      paragraphsAt(readWithImsc(documentIn(segments[segment]!)), time).join();
    expect([shows(1, 12.99), shows(1, 13), shows(1, 14), shows(1, 14.01)]).toEqual(['', 'zwei', 'zwei', '']);
    expect([shows(3, 0.99), shows(3, 1), shows(3, 1.99), shows(3, 2)]).toEqual(['', 'zwei', 'zwei', '']);
    expect(documentIn(segments[2]!)).not.toContain('<p');
  });

  it.each(['webvtt', 'stpp'] as const)(
    'comes back whole from around an advert, in %s, with or without the master',
    async (codec) => {
      const title = hlsTitle(WITH_ADVERT);
      const { report } = await packageHls(title, { skipPeriods: ['#2'], codecs: [codec] });
      const playlist = path.join(title, '..', (report.outputs[0]!.renditions as { playlist: string }[])[0]!.playlist);
      for (const source of [title, playlist]) {
        expect([await cuesIn(source), (await checkText(source)).findings]).toEqual([{ cues: CUES, codes: [] }, []]);
      }
    },
  );

  it('warns of a marked break that is not skipped, and names the periods that there are', async () => {
    const title = hlsTitle(WITH_ADVERT);
    const { segments, codes } = await packageHls(title);
    expect([mapsIn(segments)[2], codes]).toEqual([map(8_100_000, '04.004'), ['hls-break-not-skipped']]);
    await expect(packageHls(title, { skipPeriods: ['advert'] })).rejects.toThrow('there is: #1, cue-out, #3');
  });

  it('warns of periods that interrupt the clock, though no tag marks them', async () => {
    const title = hlsTitle(video([...from(900_000, 2), BREAK, 0, BREAK, 1_260_360, BREAK, 0, BREAK, 1_440_540]));
    const warnings = async (...skipPeriods: string[]): Promise<string[]> =>
      (await packageHls(title, { skipPeriods })).report.warnings.map(({ message }) =>
        message.replace(/ looks? .*/, ''),
      );
    expect([await warnings(), await warnings('#2'), await warnings('#2', '#4')]).toEqual([
      ['periods #2, #4'],
      ['period #4'],
      [],
    ]);
  });

  it.each(['#EXT-X-CUE-OUT:2', '#EXT-X-CUE-OUT:DURATION=2.1'])('ends the break %s without a CUE-IN', async (mark) => {
    const title = hlsTitle(video([...from(900_000, 2), mark, BREAK, 0, BREAK, ...from(90_000, 2)]));
    const { codes } = await packageHls(title, { skipPeriods: ['cue-out'] });
    expect([codes, (await cuesIn(title)).cues]).toEqual([[], CUES]);
  });

  it('does not skip the programme with a break that is part of its period, and says so', async () => {
    const [out, back] = ['#EXT-X-CUE-OUT', '#EXT-X-CUE-IN'];
    const title = hlsTitle(video([out, 900_000, back, ...from(1_080_180, 3), out, BREAK, 0, back]));
    const { report } = await packageHls(title, { skipPeriods: ['cue-out'] });
    expect([report.duration, report.warnings]).toMatchObject([8.008, [{ code: 'hls-break-not-skipped', line: 6 }]]);
  });

  it.each(['webvtt', 'stpp'] as const)('adds up no rounded durations from break to break, in %s', async (codec) => {
    const entries = from(9_000_000, 4).flatMap((pts) => [pts, BREAK, 0, BREAK]);
    const title = hlsTitle(video(entries.slice(0, -3), { extinf: '2' }));
    const { report } = await packageHls(title, { skipPeriods: ['#2', '#4', '#6'], codecs: [codec] });
    expect(report.outputs[0]!.periods).toMatchObject([0, 2.002, 4.004, 6.006].map((start) => ({ start })));
    expect((await cuesIn(title)).cues).toEqual(CUES);
  });

  it('follows the timestamps where the durations are rounded', async () => {
    const inputs = [{ source: fileWith('a.de.srt', srt([400.1, 400.3, 'Ende'])) }];
    const title = hlsTitle(video(from(0, 200), { extinf: '2' }));
    const { playlist, report, codes, segments } = await packageHls(title, { inputs });
    expect([report.duration, codes]).toEqual([400.398, ['hls-durations-inexact']]);
    expect([playlist.match(/#EXTINF:2\.000000/g)?.length, segments.findIndex((each) => each.includes('Ende'))]).toEqual(
      [200, 199],
    );
    expect((await cuesIn(title)).cues).toEqual([[400.1, 400.3, 'Ende']]);
  });

  it('finds a jump of the clock that the playlist does not state', async () => {
    const title = hlsTitle(video([...from(900_000, 3), ...from(45_000, 6)]));
    const { segments, report } = await packageHls(title);
    expect(mapsIn(segments).slice(2, 5)).toEqual([map(900_000), map(45_000, '06.006'), map(45_000, '06.006')]);
    expect(report.warnings).toMatchObject([{ code: 'hls-clock-jump', line: 11 }]);
    expect((await cuesIn(title)).cues).toEqual(CUES);
  });

  it('reads byte ranges, and counts back over a gap', async () => {
    const lines = [
      '#EXT-X-GAP',
      '#EXTINF:2.002,',
      'none.ts',
      ...['1316@1316', '1316', '1316'].flatMap((range) => ['#EXTINF:2.002,', `#EXT-X-BYTERANGE:${range}`, 'all.ts']),
    ];
    const all = Buffer.concat([7, ...from(1_080_180, 3)].map(tsSegment));
    const { segments, codes } = await packageHls(hlsTitle({ 'video.m3u8': mediaPlaylist(...lines), 'all.ts': all }));
    expect([mapsIn(segments)[0], codes]).toEqual([map(900_000), []]);
  });

  it('reads the ID3 timestamp of packed audio', async () => {
    const owner = Buffer.from('com.apple.streaming.transportStreamTimestamp\0').toString('hex');
    const aac = Buffer.from(`4944330400000000003f50524956000000350000${owner}0000000100000001fff15080017ffc`, 'hex');
    const { segments } = await packageHls(
      hlsTitle({ 'video.m3u8': mediaPlaylist('#EXTINF:8,', 'a.aac'), 'a.aac': aac }),
    );
    expect(mapsIn(segments)).toEqual([map(2 ** 32 + 1)]);
  });

  it('wraps an MP4 clock that counts from 1970 for WebVTT, and not for stpp', async () => {
    const origin = 1_700_000_000n * 90_000n;
    const format = {
      codec: 'avc1',
      handler: 'vide',
      descriptions: [Buffer.from('0000000861766331', 'hex')],
      timescale: 90_000,
      brands: [],
    };
    const title = hlsTitle({
      'init.mp4': writeInitSegment(format, { language: 'und', role: 'subtitle' }),
      '1.m4s': mediaSegmentWriter(90_000, { origin })([
        { start: fromSeconds(0), end: fromSeconds(8), data: Buffer.alloc(4) },
      ]),
      'video.m3u8': mediaPlaylist('#EXT-X-MAP:URI="init.mp4"', '#EXTINF:8,', '1.m4s'),
    });
    expect(mapsIn((await packageHls(title)).segments)).toEqual([map(Number(origin % BigInt(WRAP)))]);
    expect((await cuesIn(title)).cues).toEqual(CUES);
    const [segment] = (await packageHls(title, { codecs: ['stpp'] })).segments;
    expect(segment!.readBigUInt64BE(segment!.indexOf('tfdt') + 8)).toBe(origin);
    expect(documentIn(segment!)).toContain('begin="472222:13:21.000" end="472222:13:21.900"');
    expect((await cuesIn(title)).cues).toEqual(CUES);
  });

  it('never guesses the clock of encrypted segments, and takes one that the job gives', async () => {
    const title = hlsTitle(video(['#EXT-X-KEY:METHOD=AES-128,URI="key"', ...from(1, 2), BREAK, ...from(1, 2)]));
    await expect(packageHls(title)).rejects.toMatchObject({
      code: 'hls-encrypted',
      line: 6,
      message: expect.stringContaining('--first-pts') as string,
    });
    await expect(packageHls(title, { firstPts: [1] })).rejects.toThrow('each of the 2 periods');
    const { segments, playlist } = await packageHls(title, { firstPts: [900_000, 0] });
    expect(mapsIn(segments).slice(1, 3)).toEqual([map(900_000), map(90, '04.005')]);
    expect([playlist.includes('KEY'), await cuesIn(title)]).toEqual([
      false,
      { cues: CUES, codes: ['hls-video-unread'] },
    ]);
  });

  it('warns of a variant that has another clock, other periods or no playlist', async () => {
    const master = MASTER + ['same', 'late', 'cut', 'gone'].map((name) => `${VARIANT}\n${name}.m3u8\n`).join('');
    const others = {
      ...video(from(900_000, 4), { name: 'same' }),
      ...video(from(990_000, 4), { name: 'late' }),
      ...video([900_000, BREAK, 0], { name: 'cut' }),
    };
    const { report } = await packageHls(hlsTitle({ 'master.m3u8': master, ...others }));
    expect(report.warnings.map(({ code, line }) => `${code} ${line ?? 0}`)).toEqual([
      'hls-variants-differ 6',
      'hls-variants-differ 8',
      'hls-variant-unread 10',
    ]);
  });

  it("places an input that is on the video's clock", async () => {
    const source = fileWith(
      'a.de.vtt',
      'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:990000,LOCAL:00:00:00.000\n\n00:01.000 --> 00:02.000\nx\n',
    );
    expect(timesIn((await packageHls(hlsTitle(), { inputs: [{ source }] })).segments)[1]).toBe('02.000 03.000');
  });
});
