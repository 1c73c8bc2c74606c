import { isUtf8 } from 'node:buffer';
import type { Cue } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../model/sample.js';
import { formatClock } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import { DisplayFlag, hasFlag, readDescription, type TextDescription } from './description.js';
import type { Tx3gDocument } from './document.js';
import { hasAmbiguousOffsets, readModifiers, type Modifier } from './modifiers.js';
import { coversPicture, readPlacement } from './placement.js';
import { readRuns, type SampleLook } from './runs.js';
import { joinSamples } from './sample-times.js';
import { declaredTextBytes, EMPTY_SAMPLE, sampleText, toBareSample } from './sample.js';

const NATIVE_MODIFIERS: Partial<Record<Modifier['type'], string>> = {
  hlit: 'highlighting',
  hclr: 'highlight colours',
  dlay: 'scrolling',
  twrp: 'wrapping control',
  disp: 'stereo disparity',
  unknown: 'unknown modifier boxes',
};

function looksOf(descriptions: readonly TextDescription[]): SampleLook[] {
  const ordinary = descriptions[0];
  const ordinaryFont = ordinary?.fonts.find(({ id }) => id === ordinary.style.fontId)?.name;
  return descriptions.map((description) => ({
    description,
    fontNames: new Map(description.fonts.map(({ id, name }) => [id, name])),
    ordinaryFont,
    ordinarySize: ordinary?.style.size ?? 0,
  }));
}

/** In a track, a sample takes the place of the one before it. */
const endedByNext = (samples: readonly Sample[]): Sample[] =>
  samples.map((sample, index) => {
    const next = samples[index + 1]?.start ?? sample.end;
    return next < sample.end && next > sample.start ? { ...sample, end: next } : sample;
  });

/** The cues of a tx3g track, one for each sample that shows something. `lines` are those of the samples in a text file. */
export function readTx3gTrack(
  stored: StoredTrack,
  diagnostics: Diagnostics,
  lines: readonly (number | undefined)[] = [],
): Subtitles {
  const { timescale, geometry } = stored;
  const looks = looksOf(stored.descriptions.map(readDescription));
  const nativeOnly = new Set<string>();
  const cues: Cue[] = [];
  const kept: Sample[] = [];
  let lostCues = 0;

  const readSample = (sample: Sample, look: SampleLook, sourceLine?: number): void => {
    const bare = toBareSample(sample.data);
    const text = sampleText(bare);
    if (!/[^\s\0]/.test(text)) return;
    if (text.includes('\ufffd') && !bare.utf16 && !isUtf8(bare.body.subarray(0, bare.textBytes))) {
      const message = `the text at ${formatClock(sample.start)} is not valid UTF-8; the bad bytes read as U+FFFD`;
      diagnostics.warn('tx3g-text-invalid', message);
    }
    const modifiers = soundModifiers(bare.body.subarray(bare.textBytes), sample, diagnostics);
    if (modifiers.length > 0 && hasAmbiguousOffsets(text, modifiers)) {
      const message =
        'styled text follows a character beyond U+FFFF, which writers count differently; ' +
        'in a file from FFmpeg the style may start and end too soon';
      diagnostics.once('tx3g-offsets-ambiguous', message);
    }
    const box = modifiers.find((modifier) => modifier.type === 'tbox')?.box;
    const { description } = look;
    for (const modifier of modifiers) {
      const lost = NATIVE_MODIFIERS[modifier.type];
      if (lost) nativeOnly.add(lost);
      if (modifier.type === 'href' && modifier.alt !== '') nativeOnly.add('alternative text of links');
      if (modifier.type === 'frcd' && !hasFlag(description, DisplayFlag.allForced)) nativeOnly.add('forced samples');
    }
    if (box && !coversPicture(geometry)) nativeOnly.add('text boxes');
    if (hasFlag(description, DisplayFlag.scrollIn | DisplayFlag.scrollOut)) nativeOnly.add('scrolling');
    const placement = readPlacement(description, box, geometry);
    cues.push({
      start: sample.start,
      end: sample.end,
      lines: readRuns(text, modifiers, look, sample.start, timescale),
      ...(placement && { placement }),
      ...(sourceLine !== undefined && { sourceLine }),
    });
  };

  joinSamples(endedByNext(stored.samples), timescale, stored.cuts).forEach((sample, index) => {
    const look = looks[sample.description ?? 0];
    if (look && 2 + declaredTextBytes(sample.data) <= sample.data.length) {
      readSample(sample, look, lines[index]);
      if (sample.end > sample.start) kept.push(sample);
      return;
    }
    kept.push({ start: sample.start, end: sample.end, data: EMPTY_SAMPLE });
    if (declaredTextBytes(sample.data) === 0) return;
    const fault = look ? 'claims more text than it holds' : 'names a sample description that the track does not have';
    diagnostics.warn('tx3g-sample-invalid', `the sample at ${formatClock(sample.start)} ${fault}; dropped`);
    lostCues++;
  });

  const samples = endedByNext(kept.sort((a, b) => a.start - b.start));
  const native: Tx3gDocument = { format: 'tx3g', track: { ...stored, samples, cuts: [] }, nativeOnly: [...nativeOnly] };
  const forced = looks.length > 0 && looks.every(({ description }) => hasFlag(description, DisplayFlag.allForced));
  return {
    format: 'tx3g',
    cues,
    lostCues,
    ...(forced && { role: 'forced' }),
    end: samples.at(-1)?.end,
    ...(looks.length > 0 && { native }),
    nativeOnly: [...nativeOnly],
  };
}

function soundModifiers(data: Uint8Array, sample: Sample, diagnostics: Diagnostics): Modifier[] {
  const modifiers: Modifier[] = [];
  if (data.length === 0) return modifiers;
  try {
    for (const modifier of readModifiers(data)) modifiers.push(modifier);
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    const message = `the sample at ${formatClock(sample.start)} keeps its text but loses styling: ${error.message}`;
    diagnostics.warn('tx3g-modifier-invalid', message);
  }
  return modifiers;
}
