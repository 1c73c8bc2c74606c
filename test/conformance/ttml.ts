import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { memorySource } from '../../src/bytes/source.js';
import { checkDocumentHrm } from '../../src/checks/imsc-hrm/hrm.js';
import { encodeStpp } from '../../src/codecs/stpp/encode.js';
import type { TtmlDocument } from '../../src/formats/ttml/document.js';
import { isdAt, significantTimes } from '../../src/formats/ttml/isd.js';
import { readTtml } from '../../src/formats/ttml/read.js';
import { writeTtml } from '../../src/formats/ttml/write.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import type { Sample } from '../../src/model/sample.js';
import { FLICKS_PER_SECOND, toSeconds } from '../../src/model/time.js';
import type { Subtitles, TextTrack } from '../../src/model/track.js';
import { readWithImsc, regionsAt, type ImscDocument } from '../support/imsc.js';
import { Tally } from '../support/tally.js';
import { edges, readContext, track } from '../support/tracks.js';

export const IMSC_TESTS = 'ttml/w3c-imsc-tests';
export const EBU_TT_D_SAMPLES = 'ebu-tt-d/irt-application-samples';

export const documentsIn = (corpus: string, folder: string): string[] =>
  readdirSync(path.join(corpus, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(?:ttml|xml)$/.test(name))
    .map((name) => path.join(corpus, folder, name))
    .sort();

const fileBeside = (file: string, name: string): Buffer => readFileSync(path.join(path.dirname(file), name));

export function readTtmlFile(file: string): Promise<Subtitles> {
  const context = readContext(path.basename(file));
  const beside = (name: string) => Promise.resolve(memorySource(name, fileBeside(file, name)));
  return readTtml(readFileSync(file, 'utf8'), { ...context, source: { ...context.source, beside } });
}

export const trackOf = ({ cues, native, language }: Subtitles): TextTrack =>
  track(
    cues.toSorted((a, b) => a.start - b.start),
    { native, format: 'ttml', language: language ?? 'und' },
  );

/**
 * References that we correct, with the corrected times. In Animation012 the second paragraph begins at 10 s and holds
 * `<set begin="6s">`, which counts from its parent (TTML2, 12.2.1) and so acts at 16 s, as imsc computes. The reference
 * has 6 s, before the paragraph exists.
 */
const ISD_CORRECTIONS: Readonly<Partial<Record<string, string>>> = {
  imsc1_ttml_animation_Animation012: '0 +\n5 +\n10 +\n16 +\n20 -',
};

/** What the references hold: each significant time, and whether a region has text then. ttconv does not read images. */
export async function isdConformance(corpus: string): Promise<Tally['result']> {
  const tally = new Tally();
  for (const file of documentsIn(corpus, IMSC_TESTS)) {
    const name = path
      .relative(path.join(corpus, IMSC_TESTS), file)
      .replace(/\.ttml$/, '')
      .replaceAll(path.sep, '_');
    const reference =
      ISD_CORRECTIONS[name] ?? readFileSync(path.join(corpus, 'ttml/ttconv-isd-references', `${name}.txt`), 'utf8');
    const expected = reference
      .trim()
      .split('\n')
      .filter(Boolean)
      .map((line) => line.trim().split(' '));
    const document = (await readTtmlFile(file)).native as TtmlDocument;
    const hasText = (time: number): boolean =>
      isdAt(document, time).some(({ content }) => content.some(({ fragments }) => fragments.length > 0));
    tally.compare(
      name,
      significantTimes(document).map((time) => `${(time / FLICKS_PER_SECOND).toFixed(6)} ${hasText(time) ? '+' : '-'}`),
      expected.map(([time, mark]) => `${Number(time).toFixed(6)} ${mark!}`),
    );
  }
  return tally.result;
}

/** The W3C's documents for the render model: each passes or fails as its folder says, and for the reason in its name. */
export async function hrmConformance(corpus: string): Promise<Tally['result']> {
  const tally = new Tally();
  for (const file of documentsIn(corpus, 'imsc-hrm/w3c-imsc-hrm-tests')) {
    const name = path.basename(file);
    const violations = checkDocumentHrm((await readTtmlFile(file)).native)!.segments[0]!.violations;
    const code = name.startsWith('ngbs') ? 'hrm-glyph-cache' : 'hrm-paint-time';
    const isRight = name.includes('-pass') ? violations.length === 0 : violations.some((each) => each.code === code);
    tally.judge(name, isRight, JSON.stringify(violations));
  }
  return tally.result;
}

/** A sample's document, then its images and fonts. */
export function partsOf({ data, subSamples = [data.length] }: Sample): Buffer[] {
  let offset = 0;
  return subSamples.map((size) => Buffer.from(data.subarray(offset, (offset += size))));
}

/** All that imsc computes at `time`, with each image as its bytes. */
function screenAt(document: ImscDocument, time: number, image: (reference: string) => Buffer | undefined): string {
  return JSON.stringify(regionsAt(document, time), (key, value: unknown) =>
    key === 'src' ? (image(value as string)?.toString('base64') ?? 'missing') : value,
  );
}

/** Past the rounding of floating point and of written times, and well short of a frame. */
const JUST_AFTER = 1e-5;

/**
 * imsc computes the same regions, elements, styles and text from our stpp segments, and from our whole document, as from
 * the source: at each of the source's significant times, at each of ours, and at each segment's start.
 */
export async function imscEquivalence(corpus: string, folder = IMSC_TESTS): Promise<Tally['result']> {
  const tally = new Tally();
  for (const file of documentsIn(corpus, folder)) {
    const source = readWithImsc(readFileSync(file, 'utf8'));
    const events = source.getMediaTimeEvents();
    const duration = (events.at(-1) ?? 0) + 2;
    const step = Math.max(1.7, duration / 8);
    const plan = edges(
      ...Array.from({ length: Math.ceil(duration / step) + 1 }, (_, index) => Math.round(index * step * 10) / 10),
    );
    const ours = trackOf(await readTtmlFile(file));
    const differences: number[] = [];
    const compare = (
      text: string,
      start: number,
      end: number,
      image: (reference: string) => Buffer | undefined,
    ): void => {
      const written = readWithImsc(text);
      for (const event of new Set([start, ...events, ...written.getMediaTimeEvents()])) {
        const time = event + JUST_AFTER;
        if (time < start || time >= end) continue;
        if (screenAt(written, time, image) !== screenAt(source, time, (name) => fileBeside(file, name)))
          differences.push(event);
      }
    };
    for (const [sample] of encodeStpp(ours, plan, new Diagnostics()).segments()) {
      const parts = partsOf(sample!);
      compare(
        parts[0]!.toString(),
        toSeconds(sample!.start),
        toSeconds(sample!.end),
        (urn) => parts[Number(urn.split(':').at(-1))],
      );
    }
    const whole = writeTtml(ours, new Diagnostics());
    compare(whole, 0, Infinity, (reference) => {
      const base64 =
        reference.split(',')[1] ?? new RegExp(`xml:id="${reference.slice(1)}"[^>]*>([^<]*)`).exec(whole)?.[1];
      return Buffer.from(base64 ?? '', 'base64');
    });
    tally.judge(path.basename(file), differences.length === 0, `differs at ${differences.join(', ')} s`);
  }
  return tally.result;
}
