import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageText, readText, type Job, type JobInput, type Report } from '../../src/index.js';
import { fileWith, srt } from './jobs.js';
import { corpusPath } from './needs.js';
import { scratchFolder } from './scratch.js';

export type DashOutput = Omit<Extract<NonNullable<Job['outputs']>[number], { type: 'dash' }>, 'type'>;

export const CUES = [
  [1, 2.5, 'One'],
  [3, 5, 'Two'],
  [6.5, 7.5, 'Three'],
] as const;

export const subtitles = (name = 'film.de.srt', more: Partial<JobInput> = {}): JobInput => ({
  source: fileWith(name, srt(...CUES)),
  ...more,
});

export const template = (attributes: string, timeline = ''): string =>
  `<SegmentTemplate initialization="init.mp4" media="$Number$.m4s" ${attributes}>${timeline && `<SegmentTimeline>${timeline}</SegmentTimeline>`}</SegmentTemplate>`;

export const FOUR_SEGMENTS = template('timescale="30000"', '<S t="0" d="60060" r="3"/>');

/** A video set; `inside` goes before its Representation. */
export const video = (segments = FOUR_SEGMENTS, inside = ''): string => `
    <AdaptationSet id="1" contentType="video" mimeType="video/mp4">${inside}
      <Representation id="v" codecs="avc1.64001e" bandwidth="1000">${segments}</Representation>
    </AdaptationSet>`;

export const period = (content = video(), attributes = ''): string => `
  <Period${attributes && ` ${attributes}`}>${content}
  </Period>`;

export const mpd = (
  content = period(),
  attributes = 'mediaPresentationDuration="PT8.008S"',
): string => `<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:full:2011" minBufferTime="PT2S" ${attributes}>${content}
</MPD>
`;

export const cuesOf = async (source: string, select?: string | number): Promise<unknown[]> =>
  (await readText({ source, select })).cues.map(({ start, end, text }) => [start, end, text]);

export const lasting = (seconds: number, segments: string): string =>
  mpd(period(video(segments)), `mediaPresentationDuration="PT${seconds}S"`);

/** Saves a manifest as `title/film.mpd` in a new folder. */
export function titleWith(manifest: string | Uint8Array = mpd()): string {
  const file = path.join(scratchFolder(), 'title', 'film.mpd');
  mkdirSync(path.dirname(file));
  writeFileSync(file, manifest);
  return file;
}

export interface Attached {
  readonly report: Report;
  readonly file: string;
  readonly text: string;
  readonly codes: string[];
}

/** Attaches in the title's own folder, unless `outDir` names another. */
export async function attach(
  title: string,
  {
    inputs = [subtitles()],
    outDir = path.dirname(title),
    ...output
  }: DashOutput & { inputs?: JobInput[]; outDir?: string } = {},
): Promise<Attached> {
  const report = await packageText({ inputs, outputs: [{ type: 'dash', attach: title, ...output }] }, { outDir });
  const file = path.join(outDir, report.outputs[0]!.path);
  return { report, file, text: readFileSync(file, 'utf8'), codes: report.warnings.map(({ code }) => code) };
}

const TEXT_SET = /\s*<(?:\w+:)?AdaptationSet id="\d+" contentType="text"[^]*?<\/(?:\w+:)?AdaptationSet>/g;

export const textSets = (text: string): string[] => text.match(TEXT_SET) ?? [];
export const withoutTextSets = (text: string): string => text.replace(TEXT_SET, '');
export const labelsIn = (text: string): string[] => Array.from(text.matchAll(/<Label>(.*?)</g), (match) => match[1]!);

/** The timeline of each text set, as `t+d×count` runs. */
export const timelinesIn = (text: string): string[] =>
  textSets(text).map((set) =>
    Array.from(
      set.matchAll(/<S (?:t="(\d+)" )?d="(\d+)"(?: r="(\d+)")?/g),
      ([, t, d, r]) => `${t ? `${t}+` : ''}${d!}×${Number(r ?? 0) + 1}`,
    ).join(' '),
  );

/** Where each set's init segment is, by the URL standard and the first BaseURL of each level. For one period. */
export function initUrls(text: string, manifest: string): string[] {
  const follow = (from: URL, part: string): URL =>
    part
      .split(/<(?:Period|Representation)\b/)
      .reduce(
        (url, level) => new URL((/<BaseURL[^>]*>([^<]*)</.exec(level)?.[1] ?? '').replaceAll('&amp;', '&'), url),
        from,
      );
  const [head = '', ...sets] = text.split('<AdaptationSet');
  const base = follow(/^\w+:/.test(manifest) ? new URL(manifest) : pathToFileURL(manifest), head);
  return sets.map(
    (set) => new URL(/(?:initialization|sourceURL)="([^"]*)"/.exec(set)?.[1] ?? '', follow(base, set)).href,
  );
}

/** Throws xmllint's words if the manifest is not valid against the standard's schema. */
export function validate(file: string): void {
  const args = ['--nonet', '--noout', '--schema', corpusPath('schemas/dash-if/DASH-MPD.xsd'), file];
  execFileSync('xmllint', args, {
    env: { ...process.env, XML_CATALOG_FILES: corpusPath('schemas/catalog.xml') },
    stdio: 'pipe',
  });
}
