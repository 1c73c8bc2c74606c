import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { memorySource } from '../../../../src/bytes/source.js';
import { probeProgramme } from '../../../../src/containers/ts/read/programme.js';
import { CuepackError, Diagnostics } from '../../../../src/model/diagnostics.js';
import { fromSeconds } from '../../../../src/model/time.js';
import { parseJob } from '../../../../src/packaging/job.js';
import { writeMediaTracks, type MediaTrack } from '../../../../src/packaging/outputs/mp4/media-tracks.js';
import { fileSink } from '../../../../src/storage/file/sink.js';
import { fileWith, packaged, srt } from '../../../support/jobs.js';
import { probePackets, runTool } from '../../../support/mp4-tools.js';
import { readWithMp4box } from '../../../support/mp4box.js';
import { corpusPath, describeNeeding } from '../../../support/needs.js';
import { scratchFolder } from '../../../support/scratch.js';
import { warningCodes } from '../../../support/tracks.js';

const PICTURE = '-f lavfi -i testsrc=size=96x64:rate=25:duration=3';
const TONE = '-f lavfi -i sine=frequency=1000:sample_rate=48000:duration=3';
const H264 = '-c:v libx264 -preset veryfast -pix_fmt yuv420p -g 25 -bf 2 -sc_threshold 0';
const AAC_FRAME = 1024 / 48_000;

describeNeeding(['ffmpeg', 'ffprobe'], 'media tracks from a transport stream', () => {
  const work = scratchFolder();
  const ffmpeg = (command: string): Buffer => runTool('ffmpeg', work, `-y ${command}`);
  const stream = (command: string): Buffer => ffmpeg(`${command} -f mpegts -`);
  let programme: Buffer;

  beforeAll(() => {
    programme = stream(`${PICTURE} ${TONE} ${H264} -c:a aac -ac 2 -b:a 32k -metadata:s:a language=ger`);
    writeFileSync(path.join(work, 'in.ts'), programme);
  });

  async function settingFor(bytes: Uint8Array) {
    const folder = scratchFolder();
    const source = memorySource('programme.ts', bytes);
    const ts = await probeProgramme(source, {}, new Diagnostics());
    const media = { source, ts, duration: ts.duration, keyFrames: ts.keyFrames, timescale: 90_000 };
    const job = parseJob({ inputs: [{ source: 'film.srt' }] });
    const plan = (cuts: number[], end = ts.duration) => ({ edges: [...cuts.map(fromSeconds), end], timescale: 90_000 });
    return { folder, plan, job, media, sink: fileSink(folder), diagnostics: new Diagnostics() };
  }

  /** Also leaves each track in the work folder as one file, `video.mp4` or `audio.mp4`. */
  async function remuxed(bytes: Uint8Array, cuts = [0, 1, 2], end?: number) {
    const setting = await settingFor(bytes);
    const tracks = await writeMediaTracks(setting, { plan: setting.plan(cuts, end ? fromSeconds(end) : undefined) });
    for (const { id, init, segments } of tracks) {
      const parts = [init, ...segments].map((part) => readFileSync(path.join(setting.folder, part.path)));
      writeFileSync(path.join(work, `${id}.mp4`), Buffer.concat(parts));
    }
    return { tracks, codes: warningCodes(setting.diagnostics), folder: setting.folder };
  }

  const starts = (track?: MediaTrack) => track?.segments.map(({ start }) => start / track.timescale);
  const pictures = (file: string) =>
    ffmpeg(`-i ${file} -map 0:v -vsync passthrough -f framemd5 -`)
      .toString()
      .match(/[0-9a-f]{32}$/gm);
  const sound = (file: string) => ffmpeg(`-xerror -ignore_editlist 1 -i ${file} -f s16le -`);
  const firstTime = (file: string, kind: 'v' | 'a') => probePackets(work, file, kind)[0]?.time ?? NaN;

  it('describes the tracks as a manifest needs them', async () => {
    const { tracks } = await remuxed(programme);
    expect(tracks).toMatchObject([
      { id: 'video', folder: 'media/video', codecs: 'avc1.64000a', width: 96, height: 64, frameRate: '25', sar: '1:1' },
      { id: 'audio', codecs: 'mp4a.40.2', sampleRate: 48_000, timescale: 48_000, channels: 2, language: 'de' },
    ]);
    expect(tracks[0]?.segments).toMatchObject([0, 90_000, 180_000].map((start) => ({ start, duration: 90_000 })));
    // The first AAC frames at or after 1 s and 2 s.
    expect(tracks[1]?.segments.map(({ start }) => start)).toEqual([0, 47 * 1024, 94 * 1024]);
    const mp4box = ['video', 'audio'].map(
      (id) => readWithMp4box(readFileSync(path.join(work, `${id}.mp4`))).info.tracks[0],
    );
    expect(mp4box.map((track) => track?.codec)).toEqual(['avc1.64000a', 'mp4a.40.2']);
  });

  it('keeps every picture and sound, with B-frames, and shows the first picture at 0', async () => {
    expect((await remuxed(programme)).codes).toEqual([]);
    expect(pictures('video.mp4')).toHaveLength(75);
    expect(pictures('video.mp4')).toEqual(pictures('in.ts'));
    expect(sound('audio.mp4').equals(ffmpeg('-i in.ts -f s16le -'))).toBe(true);

    const [before, after] = [probePackets(work, 'in.ts', 'v'), probePackets(work, 'video.mp4', 'v')];
    const origin = before[0]?.time ?? NaN;
    expect(after.some(({ time }, index) => time < (after[index - 1]?.time ?? 0))).toBe(true);
    expect(after).toEqual(before.map(({ time, key }) => ({ time: Number((time - origin).toFixed(6)), key })));
    expect(firstTime('audio.mp4', 'a')).toBeCloseTo(firstTime('in.ts', 'a') - origin, 4);
  });

  it('makes segments that decode alone', async () => {
    const { folder } = await remuxed(programme);
    const parts = ['init.mp4', '2.m4s'].map((name) => readFileSync(path.join(folder, 'media/video', name)));
    writeFileSync(path.join(work, 'second.mp4'), Buffer.concat(parts));
    expect(pictures('second.mp4')).toEqual(pictures('in.ts')?.slice(25, 50));
  });

  it('gives the same bytes when the 33-bit clock wraps on the way', async () => {
    const bytes = async (offset: number) => {
      await remuxed(stream(`-i in.ts -c copy -output_ts_offset ${offset}`));
      return Buffer.concat(['video.mp4', 'audio.mp4'].map((name) => readFileSync(path.join(work, name))));
    };
    expect((await bytes(95_441)).equals(await bytes(100))).toBe(true);
  });

  it('carries time across a splice', async () => {
    const { tracks } = await remuxed(Buffer.concat([programme, programme]), [0, 2, 4]);
    expect(starts(tracks[0])).toEqual([0, 2, 4]);
    expect(pictures('video.mp4')).toHaveLength(150);
    expect(probePackets(work, 'audio.mp4', 'a').at(-1)?.time).toBeCloseTo(6 - AAC_FRAME, 1);
  });

  /** The tone starts `offset` after the first picture, and a frame of priming comes before it. */
  const withAudioAt = (offset: number) =>
    stream(`-copyts -i in.ts -itsoffset ${offset} -i in.ts -map 0:v -map 1:a -c copy`);
  /** When the tone starts, by the samples that FFmpeg decodes. */
  const onset = () => {
    const samples = sound('audio.mp4');
    let at = 0;
    while (Math.abs(samples.readInt16LE(4 * at)) < 1000) at++;
    return firstTime('audio.mp4', 'a') + at / 48_000;
  };

  it('keeps the place of audio that starts a little late', async () => {
    expect((await remuxed(withAudioAt(0.5))).codes).toEqual([]);
    expect(onset()).toBeCloseTo(0.5, 3);
  });

  it('fills the time before audio that starts very late with silence', async () => {
    const { tracks, codes } = await remuxed(withAudioAt(1.5));
    expect(codes).toEqual(['media-audio-trimmed', 'media-audio-gap']);
    expect(tracks[1]?.segments).toHaveLength(3);
    expect(firstTime('audio.mp4', 'a')).toBeLessThan(AAC_FRAME);
    expect(onset()).toBeCloseTo(1.5, 3);
  });

  it('leaves out audio from before the first picture, and says so', async () => {
    expect((await remuxed(withAudioAt(-0.5))).codes).toEqual(['media-audio-trimmed']);
    const packets = probePackets(work, 'audio.mp4', 'a');
    // Frame n of the source is at -0.5 + (n - 1) * 1024 / 48000, and frame 23 is the first within two frames of 0.
    expect(packets[0]?.time).toBeCloseTo(-0.5 + 22 * AAC_FRAME, 4);
    expect(packets).toHaveLength(probePackets(work, 'in.ts', 'a').length - 23);
  });

  it.each([2, 6])('fills a hole in %i channels with silence that decodes', async (channels) => {
    const hole = "-af aselect='not(between(t,1,1.5))'";
    const { tracks, codes } = await remuxed(stream(`${TONE} ${hole} -c:a aac -aac_coder fast -ac ${channels}`));
    expect(tracks).toMatchObject([{ kind: 'audio', channels }]);
    expect(codes).toEqual(['media-audio-gap']);
    const samples = sound('audio.mp4');
    expect(samples.length / (2 * channels * 48_000)).toBeCloseTo(3 + AAC_FRAME, 1);
    const at = (seconds: number) => 2 * channels * Math.round(48_000 * seconds);
    expect(samples.subarray(at(1.4), at(1.45)).every((byte) => byte === 0)).toBe(true);
  });

  it('shows the first key frame from time 0 in a capture that begins inside a group', async () => {
    const whole = stream(`${PICTURE} ${H264} -x264-params open-gop=1`);
    writeFileSync(path.join(work, 'open.ts'), whole);
    const { codes, tracks } = await remuxed(whole.subarray(188 * Math.round(whole.length / 188 / 5)), [0]);
    expect(codes).toEqual(['media-frames-dropped']);
    expect(pictures('video.mp4')).toEqual(pictures('open.ts')?.slice(25));
    const [first, ...others] = probePackets(work, 'video.mp4', 'v').map(({ time }) => time);
    expect([starts(tracks[0]), first]).toEqual([[0], 0]);
    expect(tracks[0]).toMatchObject({ openGroups: true });
    // The other 49 pictures keep their times, up to the programme's end.
    expect(Math.min(...others)).toBeCloseTo(tracks[0]!.segments[0]!.duration / 90_000 - 49 / 25, 4);
  });

  it.each([
    [
      '96x72:r=30000/1001 -pix_fmt yuv420p -flags +ildct -vf setsar=4/3',
      { height: 72, frameRate: '30000/1001', sar: '4:3' },
    ],
    [
      '90x70:r=24000/1001 -pix_fmt yuv422p10le -vf setsar=7/5',
      { width: 90, height: 70, frameRate: '24000/1001', sar: '7:5' },
    ],
    [
      '96x64:r=60000/1001 -pix_fmt yuv420p -profile:v baseline',
      { frameRate: '60000/1001', codecs: 'avc1.42c00a', openGroups: false },
    ],
  ])('reads the size and rate of %s', async (options, facts) => {
    const { tracks } = await remuxed(stream(`-f lavfi -i testsrc=s=${options} -t 0.4 -c:v libx264`), [0]);
    expect(tracks).toMatchObject([facts]);
  });

  it('signals avc3 when the picture size changes on the way', async () => {
    const [small, large] = [stream(`${PICTURE} -t 1 ${H264}`), stream(`${PICTURE} -t 1 ${H264} -s 128x96`)];
    const { tracks } = await remuxed(Buffer.concat([small, large]), [0, 1]);
    expect(tracks[0]?.codecs).toMatch(/^avc3\./);
    expect(pictures('video.mp4')).toHaveLength(50);
  });

  it("stops at the plan's end when the job is shorter than the programme", async () => {
    const { tracks } = await remuxed(programme, [0, 1], 2);
    expect(tracks.map(({ segments }) => segments.length)).toEqual([2, 2]);
    expect(pictures('video.mp4')).toHaveLength(50);
  });

  it.each([
    ['-c:v mpeg2video -c:a aac', /MPEG-2 video .*--attach/],
    [`${H264} -c:a ac3`, /AC-3 .*--attach/],
  ])('refuses %s by name', async (options, message) => {
    await expect(remuxed(stream(`${PICTURE} ${TONE} -t 0.2 ${options}`), [0])).rejects.toThrow(message);
  });

  it('takes every audio stream and the first video, and names what it leaves', async () => {
    const { tracks, codes } = await remuxed(stream('-i in.ts -map 0 -map 0 -c copy -metadata:s:a:1 language=fra'));
    expect(tracks.map(({ id, language }) => [id, language])).toEqual([
      ['video', undefined],
      ['audio', 'de'],
      ['audio-2', 'fr'],
    ]);
    expect(codes).toEqual(['media-stream-skipped']);
  });

  it('refuses audio that changes its channels on the way', async () => {
    const joined = Buffer.concat([1, 2].map((channels) => stream(`${TONE} -t 1 -c:a aac -ac ${channels}`)));
    await expect(remuxed(joined, [0])).rejects.toThrow(/changes its sample rate, channels or profile.*--attach/);
  });

  it('warns of a title that is longer than its media', async () => {
    const inputs = [{ source: fileWith('film.de.srt', srt([1, 2, 'Eins'])) }];
    const { report } = await packaged({ inputs, media: fileWith('programme.ts', programme), duration: 5 });
    expect(report.warnings.map(({ code }) => code)).toEqual(['media-short']);
  });

  it('writes once for two outputs, and apart for two plans', async () => {
    const setting = await settingFor(programme);
    const first = await writeMediaTracks(setting, { plan: setting.plan([0, 1, 2]) });
    expect(await writeMediaTracks(setting, { plan: setting.plan([0, 1, 2]) })).toBe(first);
    await writeMediaTracks(setting, { plan: setting.plan([0, 2]) });
    expect(readdirSync(setting.folder)).toEqual(['media', 'media-2']);
  });

  it('writes single files whose index mp4box agrees with', async () => {
    const setting = await settingFor(programme);
    for (const track of await writeMediaTracks(setting, { plan: setting.plan([0, 1, 2]), singleFile: true })) {
      const bytes = readFileSync(path.join(setting.folder, track.init.path));
      const { file } = readWithMp4box(bytes);
      expect(file.moofs.map(({ start }) => start)).toEqual(track.segments.map(({ offset }) => offset));
      expect(file.getBox('sidx')?.references.map((each) => each.referenced_size)).toEqual(
        track.segments.map(({ size }) => size),
      );
    }
    expect(pictures(path.join(setting.folder, 'media/video/track.mp4'))).toEqual(pictures('in.ts'));
  });

  /** Clears the PTS and DTS flags of every fifth picture. */
  function withoutSomeTimestamps(bytes: Buffer): Buffer {
    const start = Buffer.from('000001e0', 'hex');
    for (let count = 0, at = bytes.indexOf(start); at !== -1; at = bytes.indexOf(start, at + 1)) {
      if (count++ % 5 === 1) bytes[at + 7] = 0;
    }
    return bytes;
  }

  it('times pictures that have no timestamp, unless they are reordered', async () => {
    await remuxed(withoutSomeTimestamps(stream(`${PICTURE} ${H264} -bf 0`)));
    expect(probePackets(work, 'video.mp4', 'v').map(({ time }) => time)).toEqual(
      Array.from({ length: 75 }, (_, frame) => frame / 25),
    );
    await expect(remuxed(withoutSomeTimestamps(Buffer.from(programme)))).rejects.toThrow(
      /without timestamps.*--attach/,
    );
  });

  describeNeeding(['corpus'], 'by another muxer', () => {
    it('keeps pictures that end in the next PES packet', async () => {
      const file = corpusPath('cea-608-708/mux.js/sintel-captions.ts');
      await remuxed(readFileSync(file), [0]);
      expect(pictures('video.mp4')).toHaveLength(240);
      expect(pictures('video.mp4')).toEqual(pictures(file));
    });
  });

  it('gives tracks or a clear error for a damaged stream', async () => {
    const damage = fc.array(fc.tuple(fc.nat(programme.length - 1), fc.constantFrom(0, 1, 0x47, 0xf1, 0xff)), {
      minLength: 50,
      maxLength: 200,
    });
    const property = fc.asyncProperty(damage, async (changes) => {
      const bytes = Buffer.from(programme);
      for (const [at, value] of changes) bytes[at] = value;
      const outcome = await remuxed(bytes, [0]).catch((error: unknown) => error);
      if (outcome instanceof Error && !(outcome instanceof CuepackError)) throw outcome;
    });
    await fc.assert(property, { seed: 7, numRuns: 15 });
  });
});
