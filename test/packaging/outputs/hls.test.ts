import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkText } from '../../../src/index.js';
import { ffmpegHls, inTsSegments, shakaHls } from '../../support/hls-titles.js';
import { fileWith, filesIn, packaged, srt } from '../../support/jobs.js';
import { CUES, cuesIn, german, mapsIn, packageHls, valuesOf } from '../../support/m3u8.js';
import { probePackets, runTool } from '../../support/mp4-tools.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { encodeProgramme, ffmpegTitle, inSegments } from '../../support/titles.js';

const HEADER = 'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:0,LOCAL:00:00:00.000\n\n';

describe('a new HLS title', () => {
  //  segments  |0-------|4-------|8-------|12--|13
  //  cues        [1) [...2...)  [3)
  it('repeats a cue unchanged in each segment that it touches, and fills silence with empty ones', async () => {
    const { playlist, segments } = await packageHls(undefined, { job: { duration: 13 } });
    const second = '2\n00:00:03.000 --> 00:00:05.000\nzwei\n\n';
    expect(segments.map(String)).toEqual([
      `${HEADER}1\n00:00:01.000 --> 00:00:01.900\neins\n\n${second}`,
      `${HEADER}${second}3\n00:00:06.500 --> 00:00:07.500\ndrei\n\n`,
      HEADER,
      HEADER,
    ]);
    expect(playlist).toBe(
      '#EXTM3U\n#EXT-X-VERSION:3\n## Written by cuepack\n#EXT-X-TARGETDURATION:4\n#EXT-X-MEDIA-SEQUENCE:0\n#EXT-X-PLAYLIST-TYPE:VOD\n' +
        '#EXTINF:4.000000,\n1.vtt\n#EXTINF:4.000000,\n2.vtt\n#EXTINF:4.000000,\n3.vtt\n#EXTINF:1.000000,\n4.vtt\n#EXT-X-ENDLIST\n',
    );
  });

  it('states durations whose sum does not drift, where no decimal is exact', async () => {
    const { playlist } = await packageHls(undefined, { job: { duration: 100, segmentDuration: 4 / 3 } });
    const micros = Array.from(playlist.matchAll(/#EXTINF:(\d+)\.(\d{6})/g), ([, whole, part]) =>
      Number(whole! + part!),
    );
    expect([micros.length, micros.reduce((a, b) => a + b)]).toEqual([75, 100_000_000]);
  });

  it('gives every cue an identifier of its own, and keeps those that were', async () => {
    const cue = (id: string, second: number): string => `${id}00:0${second}.000 --> 00:0${second}.500\nx\n\n`;
    const source = fileWith(
      'a.en.vtt',
      `WEBVTT\n\n${cue('a\n', 0)}${cue('', 1)}${cue('a\n', 2)}${cue('2\n', 3)}${cue('a-2\n', 4)}`,
    );
    const { segments, codes } = await packageHls(undefined, { inputs: [{ source }] });
    expect(segments.join('').match(/^.+(?=\n.*-->)/gm)).toEqual(['a', '2-2', 'a-3', '2', 'a-2']);
    expect(codes).toEqual(['hls-cue-id-changed']);
  });

  it('has the styles and regions in every segment, and each note once', async () => {
    const blocks = 'STYLE\n::cue { color: lime }\n\nREGION\nid:r\nwidth:40%\n\n';
    const source = fileWith('a.en.vtt', `WEBVTT\n\n${blocks}00:05.000 --> 00:06.000 region:r\nx\n\nNOTE end\n`);
    const { segments } = await packageHls(undefined, { inputs: [{ source }] });
    expect(segments.map(String)).toEqual([
      HEADER + blocks,
      `${HEADER}${blocks}1\n00:00:05.000 --> 00:00:06.000 region:r\nx\n\nNOTE end\n\n`,
    ]);
  });

  it('covers the programme with a file that has no cues', async () => {
    const { segments } = await packageHls(undefined, {
      inputs: [{ source: fileWith('a.en.vtt', 'WEBVTT\n') }],
      job: { duration: 8 },
    });
    expect(segments.map(String)).toEqual([HEADER, HEADER]);
  });

  it('signals language, role and default, and keeps tracks of one language apart', async () => {
    const inputs = [
      german('a.pt-BR.srt'),
      german('a.pt-BR.forced.srt'),
      german('a.iw.sdh.srt'),
      german('b.pt-BR.srt', { default: true, label: 'Outro' }),
    ];
    const { text } = await packageHls(undefined, { inputs });
    expect(
      ['NAME', 'LANGUAGE', 'DEFAULT', 'AUTOSELECT', 'FORCED', 'CHARACTERISTICS', 'CODECS'].map((name) =>
        valuesOf(name, text),
      ),
    ).toEqual([
      ['Português (Brasil)', 'Português (Brasil) (forced)', 'עברית (CC)', 'Outro'],
      ['pt-BR', 'pt-BR', 'he', 'pt-BR'],
      ['NO', 'NO', 'NO', 'YES'],
      ['NO', 'YES', 'YES', 'YES'],
      ['NO', 'YES', 'NO', 'NO'],
      ['public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound'],
      [],
    ]);
  });

  it('keeps a label as text, and says what it had to change', async () => {
    const label = 'A "b", URI="x" {$y} 100%';
    const { text, file, codes } = await packageHls(undefined, { inputs: [german('a.de.srt', { label })] });
    expect([valuesOf('NAME', text), codes]).toEqual([['A “b”, URI=“x” { $y} 100%'], ['hls-name-changed']]);
    expect((await packageHls(undefined, { inputs: [{ source: file }] })).report.tracks[0]!.label).toBe(label);
  });

  it('gives each codec a group, and names stpp alone in CODECS', async () => {
    const { text, file } = await packageHls(undefined, { codecs: ['webvtt', 'stpp'] });
    expect([valuesOf('SUBTITLES', text), valuesOf('CODECS', text)]).toEqual([['subs', 'subs-2'], ['stpp.ttml.im1t']]);
    for (const select of ['1', '2']) expect(await cuesIn(file, select)).toEqual({ cues: CUES, codes: [] });
    expect((await checkText(file)).findings).toEqual([]);
  });

  it('writes WebVTT as one file, and stpp as byte ranges of one', async () => {
    const vtt = await packageHls(undefined, { layout: 'sidecar' });
    expect(vtt.playlist).toContain('#EXT-X-TARGETDURATION:8\n');
    expect(vtt.playlist).toContain('#EXTINF:7.500000,\ntrack.vtt\n#EXT-X-ENDLIST');
    const {
      playlist,
      segments: [file],
    } = await packageHls(undefined, { layout: 'single-file', codecs: ['stpp'] });
    const ranges = Array.from(playlist.matchAll(/(\d+)@(\d+)/g), ([, size, at]) =>
      file!.subarray(Number(at), Number(at) + Number(size)),
    );
    expect(ranges.map((range) => range.toString('latin1', 4, 8))).toEqual(['ftyp', 'moof', 'moof']);
    expect(readWithMp4box(...ranges).tracks[0]!.samples).toHaveLength(2);
  });

  it('ties the text to a first timestamp that the job gives', async () => {
    const { segments } = await packageHls(undefined, { firstPts: [900_000] });
    expect(new Set(mapsIn(segments))).toEqual(new Set(['MPEGTS:900000,LOCAL:00:00:00.000']));
  });

  it('warns of what hls.js gets wrong in stpp', async () => {
    const inputs = [{ source: fileWith('a.en.srt', srt([1, 2, 'a < b'])) }];
    expect((await packageHls(undefined, { inputs, codecs: ['stpp'] })).codes).toEqual(['hls-stpp-player']);
  });

  it.each([
    ['tts:textShadow="1% 1%">x', 'stpp.ttml.im1t', 'hls-stpp-rewritten'],
    [
      'tts:ruby="container"><span tts:ruby="base">a</span><span tts:ruby="text">b</span>',
      'stpp.ttml.im2t',
      'hls-stpp-profile',
    ],
  ])('brings later IMSC into the profile of HLS where it can: %s', async (span, codecs, code) => {
    const root = '<tt xmlns="http://www.w3.org/ns/ttml" xmlns:tts="http://www.w3.org/ns/ttml#styling" xml:lang="en">';
    const source = fileWith(
      'a.ttml',
      `${root}<body><div><p begin="1s" end="2s"><span ${span}</span></p></div></body></tt>`,
    );
    const { text, codes } = await packageHls(undefined, { inputs: [{ source }], codecs: ['stpp'] });
    expect([valuesOf('CODECS', text), codes[0]]).toEqual([[codecs], code]);
  });

  it.each([
    [{ layout: 'sidecar', codecs: ['stpp'] }, /no TTML sidecar/],
    [{ skipPeriods: ['#1'] }, /skipPeriods has a meaning only/],
    [{ firstPts: [1, 2] }, /takes one value/],
  ])('refuses %j', async (output, message) => {
    await expect(packageHls(undefined, output as object)).rejects.toThrow(message);
  });
});

describeNeeding(['ffmpeg'], 'HLS beside other tools', () => {
  const root = scratchFolder();
  const at = (...parts: string[]): string => path.join(root, ...parts);
  let programme: string;
  beforeAll(() => {
    programme = encodeProgramme(root);
    ffmpegTitle(programme, root, 'programme.ts');
  });
  const firstFrame = (folder: string, file: string): number =>
    Math.round(90_000 * Math.min(...probePackets(at(folder), file, 'v').map(({ time }) => time)));

  it('makes DASH and HLS of a transport stream with one copy of each segment, which FFmpeg reads', async () => {
    const outputs = [
      { type: 'dash' as const, codecs: ['stpp' as const] },
      { type: 'hls' as const, codecs: ['webvtt' as const, 'stpp' as const] },
    ];
    const { out } = await packaged({ inputs: [german()], media: at('programme.ts'), outputs });
    expect(new Set(filesIn(out).map((file) => path.dirname(file)))).toEqual(
      new Set(['.', 'media/video', 'media/audio', 'text/de/stpp', 'text/de/webvtt']),
    );
    const master = readFileSync(path.join(out, 'master.m3u8'), 'utf8');
    expect(master).toMatch(
      /CODECS="avc1\.\w{6},mp4a\.40\.2",RESOLUTION=160x90,FRAME-RATE=29\.970,AUDIO="audio",SUBTITLES="subs"\n/,
    );
    expect((await checkText(path.join(out, 'master.m3u8'))).findings).toEqual([]);
    const frames = probePackets(out, 'media/video/playlist.m3u8', 'v').map(({ time }) => time);
    expect([frames.length, Math.min(...frames)]).toEqual([360, 0]);
    const text = runTool('ffmpeg', out, '-copyts -i text/de/webvtt/playlist.m3u8 -f srt -').toString();
    expect(text.replaceAll('\r', '').trim()).toBe(srt(...CUES).trim());
  });

  it.each([
    ['ts', '', 'video0.ts'],
    ['ranges', '-output_ts_offset 600 -hls_flags single_file', 'video.ts'],
    ['fmp4', '-hls_segment_type fmp4', 'video.m3u8'],
  ])("takes the first timestamp that ffprobe sees in FFmpeg's %s", async (name, flags, file) => {
    const { segments, codes, file: master } = await packageHls(ffmpegHls(programme, at(name), flags));
    expect(segments).toHaveLength(6);
    const mpegts = Number(/MPEGTS:(\d+)/.exec(mapsIn(segments)[0]!)![1]);
    // The edit list of FFmpeg's fMP4 counts in milliseconds.
    expect(Math.abs(mpegts - firstFrame(name, file))).toBeLessThanOrEqual(name === 'fmp4' ? 90 : 0);
    expect([codes, await cuesIn(master)]).toEqual([[], { cues: CUES, codes: [] }]);
  });

  const KEYS = `--enable_raw_key_encryption --keys key_id=${'1'.repeat(32)}:key=${'2'.repeat(32)} --iv ${'3'.repeat(32)} --clear_lead 0 --protection_scheme cbcs --hls_key_uri key.bin`;

  it.each([
    ['ts', inTsSegments],
    ['fmp4', inSegments],
  ])('reads the same timestamp from %s whose samples are encrypted as from the clear title', async (name, files) => {
    const [clear, sealed] = [
      shakaHls(programme, at(`clear-${name}`), files),
      shakaHls(programme, at(`sealed-${name}`), files, KEYS),
    ];
    expect(readFileSync(at(`sealed-${name}`, 'video.m3u8'), 'utf8')).toContain('METHOD=SAMPLE-AES');
    const [a, b] = [await packageHls(clear), await packageHls(sealed)];
    expect([b.codes, b.playlist, mapsIn(b.segments)]).toEqual([[], a.playlist, mapsIn(a.segments)]);
    expect(mapsIn(a.segments)[0]).toBe(`MPEGTS:${firstFrame(`clear-${name}`, 'video.m3u8')},LOCAL:00:00:00.000`);
  });
});
