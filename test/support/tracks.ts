import { memorySource } from '../../src/bytes/source.js';
import type { ReadContext } from '../../src/formats/format.js';
import { cueText, plainLines, type Cue } from '../../src/model/cue.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import { fromSeconds, toSeconds, ZERO } from '../../src/model/time.js';
import type { SegmentPlan } from '../../src/model/timeline.js';
import type { TextTrack } from '../../src/model/track.js';

export const cue = (start: number, end: number, text: string, more: Partial<Cue> = {}): Cue => ({
  start: fromSeconds(start),
  end: fromSeconds(end),
  lines: plainLines(text),
  ...more,
});

export const edges = (...seconds: number[]): SegmentPlan => ({ edges: seconds.map(fromSeconds), timescale: 1000 });

export const track = (cues: readonly Cue[], more: Partial<TextTrack> = {}): TextTrack => ({
  id: 'en',
  input: 'film.srt',
  format: 'srt',
  language: 'en',
  role: 'subtitle',
  default: false,
  cues,
  shift: ZERO,
  ...more,
});

/** Cues as `[start, end, text]`, in seconds. */
export const timed = (cues: readonly Cue[]): [number, number, string][] =>
  cues.map((each) => [toSeconds(each.start), toSeconds(each.end), cueText(each)]);

export const readContext = (name = 'input', more: Partial<ReadContext> = {}): ReadContext => ({
  diagnostics: new Diagnostics(name),
  source: memorySource(name, new Uint8Array()),
  ...more,
});

export const warningCodes = (diagnostics: Diagnostics): string[] => diagnostics.warnings.map(({ code }) => code);

export const hex = (data: Uint8Array): string => Buffer.from(data).toString('hex');

/** Bytes from hex digits; white space is ignored. */
export const fromHex = (digits: string): Buffer => Buffer.from(digits.replace(/\s/g, ''), 'hex');
