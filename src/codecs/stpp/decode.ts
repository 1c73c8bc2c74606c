import { nativeFeatures } from '../../formats/ttml/features.js';
import { makeCues } from '../../formats/ttml/read.js';
import { stackParagraphs } from '../../formats/ttml/stacks.js';
import { CueMaker, showsTheSame } from '../../formats/ttml/to-cues.js';
import { cueText, type Cue } from '../../model/cue.js';
import { LIMITS } from '../../model/limits.js';
import type { Sample } from '../../model/sample.js';
import { flicks, formatClock, OPEN_END, type Flicks } from '../../model/time.js';
import type { Decoder } from '../codec.js';
import { ROUNDING, sampleDocuments } from './documents.js';

export const decodeStpp: Decoder = (track, diagnostics) => {
  const maker = new CueMaker();
  const cues: Cue[] = [];
  /** The cues that reach the end of the last sample, by their words, as indexes into `cues`. */
  let open = new Map<string, number[]>();
  let lostCues = 0;
  let language: string | undefined;
  /** Text that lies outside its sample, by its words. Packagers often repeat text there that another sample shows. */
  const outside = new Map<string, Sample>();

  for (const { sample, parsed, shift } of sampleDocuments(track, diagnostics)) {
    const made = makeCues(parsed, maker, diagnostics);
    lostCues += made.lost;
    language ??= parsed.document.attributes['xml:lang'];
    for (const feature of [...nativeFeatures(parsed.document), ...maker.lostFeatures]) {
      diagnostics.once('feature-lost', `reading stpp samples as cues loses ${feature}`);
    }
    const reaching = new Map<string, number[]>();
    for (const { sourceLine, ...whole } of made.cues) {
      const cue = {
        ...whole,
        start: within(sample, whole.start + shift),
        end: within(sample, whole.end === OPEN_END ? Infinity : whole.end + shift),
      };
      const words = cueText(cue);
      if (cue.end <= cue.start) {
        if (!outside.has(words)) outside.set(words, sample);
        continue;
      }
      const index = join(cues, open.get(words) ?? [], cue);
      if (cue.end === sample.end) reaching.set(words, [...(reaching.get(words) ?? []), index]);
    }
    open = reaching;
    if (cues.length > LIMITS.cuesPerFile)
      throw diagnostics.error('limit-cues', `the track passes the limit of ${LIMITS.cuesPerFile} cues`);
  }
  maker.finish();

  if (outside.size > 0) for (const cue of cues) outside.delete(cueText(cue));
  for (const [words, { start }] of outside) {
    const message = `${JSON.stringify(words.slice(0, 40))} lies outside the times of its sample, at ${formatClock(start)}, so it is never shown`;
    diagnostics.warn('stpp-text-outside-sample', message);
  }
  lostCues += outside.size;
  return {
    format: 'stpp',
    cues: stackParagraphs(cues, diagnostics),
    stored: track,
    ...(lostCues > 0 && { lostCues }),
    ...(language && { language }),
  };
};

function within({ start, end }: Sample, time: number): Flicks {
  if (time <= start + ROUNDING) return start;
  return time >= end - ROUNDING ? end : flicks(time);
}

/** Extends the one of `candidates` that `piece` continues, or adds it as a new cue. Returns that cue's index. */
function join(cues: Cue[], candidates: readonly number[], piece: Cue): number {
  for (const index of candidates) {
    const cue = cues[index];
    if (cue?.end !== piece.start || !showsTheSame(cue, piece)) continue;
    cues[index] = { ...cue, end: piece.end };
    return index;
  }
  return cues.push(piece) - 1;
}
