import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { packageText, readText, type Job, type JobInput, type Report } from '../../src/index.js';
import { formatClock, fromSeconds } from '../../src/model/time.js';
import { fileWith, srt } from './jobs.js';
import { scratchFolder } from './scratch.js';
import { Builder, pat, pes, pmt, PMT_PID, VIDEO_PID } from './ts-builder.js';

export type HlsOutput = Omit<Extract<NonNullable<Job['outputs']>[number], { type: 'hls' }>, 'type'>;
export type Files = Record<string, string | Uint8Array>;

export const WRAP = 2 ** 33;

/** Five pictures at 25 a second, the first shown at `pts`. With its tables it has 1,316 bytes. */
export function tsSegment(pts: number): Buffer {
  const stream = new Builder().table(0, pat([1, PMT_PID])).table(PMT_PID, pmt({}));
  for (let frame = 0; frame < 5; frame++)
    stream.unit(VIDEO_PID, pes(0xe0, ((pts + 3600 * frame) % WRAP) / 90_000, '0000000109f0'));
  return stream.bytes;
}

export const VARIANT = '#EXT-X-STREAM-INF:BANDWIDTH=800000,CODECS="avc1.64001f,mp4a.40.2",RESOLUTION=640x360';
export const MASTER = `#EXTM3U\n${VARIANT}\nvideo.m3u8\n`;

export const mediaPlaylist = (...lines: string[]): string =>
  ['#EXTM3U', '#EXT-X-VERSION:6', '#EXT-X-TARGETDURATION:2', ...lines, '#EXT-X-ENDLIST', ''].join('\n');

/** A media playlist and its segments. A number is a segment's first timestamp, and text is a line of the playlist. */
export function video(entries: readonly (number | string)[], { name = 'video', extinf = '2.002' } = {}): Files {
  const files: Files = {};
  const lines = entries.map((entry, index) => {
    if (typeof entry === 'string') return entry;
    files[`${name}${index}.ts`] = tsSegment(entry);
    return `#EXTINF:${extinf},\n${name}${index}.ts`;
  });
  return { ...files, [`${name}.m3u8`]: mediaPlaylist(...lines) };
}

/** The timestamps of `count` segments of 2.002 s. */
export const from = (pts: number, count: number): number[] =>
  Array.from({ length: count }, (_, at) => pts + at * 180_180);

/** Saves a title, by default of four segments from 10 s, in a new folder, and gives its master. */
export function hlsTitle(files: Files = {}): string {
  const folder = path.join(scratchFolder(), 'title');
  for (const [name, data] of Object.entries({ 'master.m3u8': MASTER, ...video(from(900_000, 4)), ...files })) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), data);
  }
  return path.join(folder, 'master.m3u8');
}

//  segments  |0-------|2.002---|4.004---|6.006---|8.008
//  cues          [eins)   [....zwei....)   [drei)
export const CUES: [number, number, string][] = [
  [1, 1.9, 'eins'],
  [3, 5, 'zwei'],
  [6.5, 7.5, 'drei'],
];

export const german = (name = 'film.de.srt', more: Partial<JobInput> = {}): JobInput => ({
  source: fileWith(name, srt(...CUES)),
  ...more,
});

export interface HlsResult {
  readonly report: Report;
  readonly file: string;
  readonly text: string;
  readonly codes: string[];
  /** The playlist of the job's first track, and its segments. */
  readonly playlist: string;
  readonly segments: Buffer[];
}

/** Attaches in the title's own folder, unless `outDir` names another. Without a title, it makes a new one. */
export async function packageHls(
  attach: string | undefined,
  {
    inputs = [german()],
    outDir = attach ? path.dirname(attach) : scratchFolder(),
    job,
    ...output
  }: HlsOutput & { inputs?: JobInput[]; outDir?: string; job?: Partial<Job> } = {},
): Promise<HlsResult> {
  const report = await packageText({ inputs, outputs: [{ type: 'hls', attach, ...output }], ...job }, { outDir });
  const entry = report.outputs[0]!;
  const file = path.join(outDir, entry.path);
  const playlistFile = path.join(outDir, (entry.renditions as { playlist: string }[])[0]!.playlist);
  const playlist = readFileSync(playlistFile, 'utf8');
  const segments = (playlist.match(/^[^#\n].*/gm) ?? []).map((name) =>
    readFileSync(path.join(playlistFile, '..', name)),
  );
  return {
    report,
    file,
    text: readFileSync(file, 'utf8'),
    codes: report.warnings.map(({ code }) => code),
    playlist,
    segments,
  };
}

export const mapsIn = (segments: readonly Buffer[]): (string | undefined)[] =>
  segments.map((segment) => /^WEBVTT\nX-TIMESTAMP-MAP=(.*)\n/.exec(segment.toString())?.[1]);

export const valuesOf = (name: string, text: string): string[] =>
  Array.from(text.matchAll(new RegExp(`[:,]${name}=("[^"]*"|[^,\\r\\n]*)`, 'g')), (match) =>
    match[1]!.replaceAll('"', ''),
  );

/** A master less all that attaching adds. */
export const withoutOurs = (text: string): string =>
  text.replace(/\r?\n#EXT-X-MEDIA:.*X-CUEPACK-TRACK.*/g, '').replaceAll(',SUBTITLES="subs"', '');

/** `[start, end, text]` to the millisecond, and the codes of the warnings. */
export async function cuesIn(
  source: string,
  select?: string,
): Promise<{ cues: [number, number, string][]; codes: string[] }> {
  const { cues, warnings } = await readText({ source, select });
  const round = (seconds: number): number => Math.round(seconds * 1000) / 1000;
  return {
    cues: cues.map(({ start, end, text }) => [round(start), round(end), text]),
    codes: warnings.map(({ code }) => code),
  };
}

/** A WebVTT segment. `map` is MPEGTS and LOCAL, in seconds. */
export function vtt(
  map: [number, number] | undefined,
  ...cues: [start: number, end: number, text: string, id?: string][]
): string {
  const clock = (seconds: number): string => formatClock(fromSeconds(seconds));
  const header = map ? `WEBVTT\nX-TIMESTAMP-MAP=LOCAL:${clock(map[1])},MPEGTS:${map[0]}` : 'WEBVTT';
  const blocks = cues.map(
    ([start, end, text, id]) => `${id ? `${id}\n` : ''}${clock(start)} --> ${clock(end)}\n${text}`,
  );
  return `${[header, ...blocks].join('\n\n')}\n\n`;
}

export const RENDITION = '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="t",NAME="English",LANGUAGE="en",URI="text.m3u8"';

/** A title with another packager's track in `text.m3u8`. An entry is a segment, or if it begins with `#` a part of the playlist. */
export function withText(entries: readonly (string | Uint8Array)[], more: Files = {}): string {
  const files: Files = {};
  const lines = entries.map((entry, index) => {
    if (typeof entry === 'string' && entry.startsWith('#')) return entry;
    files[`${index}.vtt`] = entry;
    return `#EXTINF:2.002,\n${index}.vtt`;
  });
  const master = `#EXTM3U\n${RENDITION}\n${VARIANT},SUBTITLES="t"\nvideo.m3u8\n`;
  return hlsTitle({ ...files, 'master.m3u8': master, 'text.m3u8': mediaPlaylist(...lines), ...more });
}
