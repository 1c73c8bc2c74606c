import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Diagnostics, type Warning } from '../../src/model/diagnostics.js';
import { TARGETS, type ConvertOptions } from '../../src/packaging/convert.js';
import type { JobInput } from '../../src/packaging/job.js';
import { readTrack } from '../../src/packaging/read-track.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { createSources } from '../../src/storage/sources.js';
import { example } from './jobs.js';
import { join } from './mp4-boxes.js';
import { pngFile } from './png-file.js';
import { scratchFolder } from './scratch.js';

export type Files = Readonly<Record<string, string | Uint8Array>>;

export const exampleFile = (name: string): Buffer => readFileSync(example(`graphics/${name}`));

/** A PNG of one colour, 0xRRGGBBAA. */
export const png = (width: number, height: number, color = 0xff0000ff): Buffer =>
  pngFile(width, height, 'rgba', Buffer.alloc(4 * width, join(color)));

/** A scene whose `content` starts on line 2. */
export const svg = (content: string, attributes = ''): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ${attributes}>\n${content}</svg>`;

/** The files in a new folder. */
export function folderWith(files: Iterable<readonly [string, string | Uint8Array]>): string {
  const folder = scratchFolder();
  for (const [name, data] of files) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), data);
  }
  return folder;
}

/** An English list in a folder with its files. Item `n`, from 1, is on line `n + 1`. */
export function listWith(items: readonly object[], files: Files = {}, fields: object = {}): string {
  const head = JSON.stringify({ language: 'en', ...fields }).slice(0, -1);
  const list = `${head}, "items": [\n${items.map((item) => JSON.stringify(item)).join(',\n')}\n]}`;
  return path.join(folderWith([...Object.entries(files), ['list.json', list]]), 'list.json');
}

export interface Converted {
  readonly file: string;
  readonly data: Buffer;
  readonly warnings: readonly Warning[];
  readonly codes: readonly string[];
}

/** What `convert INPUT -o NAME` does, without starting a process. */
export async function converted(
  input: string | JobInput,
  name: string,
  options: Partial<ConvertOptions> = {},
): Promise<Converted> {
  const diagnostics = new Diagnostics();
  const track = await readTrack(
    typeof input === 'string' ? { source: input } : input,
    createSources(TRUSTED),
    diagnostics,
  );
  const files = await TARGETS.get(path.extname(name).slice(1))!.write(track, { ...options, name });
  const { warnings } = diagnostics;
  const file = path.join(folderWith(files), name);
  return { file, data: readFileSync(file), warnings, codes: warnings.map(({ code }) => code) };
}

export interface ExtractedList {
  readonly items: readonly { readonly file?: Buffer; readonly [field: string]: unknown }[];
  readonly [field: string]: unknown;
}

/** A track as its list, with the bytes of each file in place of its name. */
export async function extracted(input: string | JobInput): Promise<ExtractedList> {
  const { file, data } = await converted(input, 'out.json');
  const load = (key: string, value: unknown): unknown =>
    key === 'file' ? readFileSync(path.join(path.dirname(file), String(value))) : value;
  return JSON.parse(data.toString(), load) as ExtractedList;
}
