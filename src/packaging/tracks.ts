import { suspectTiming } from '../checks/misplaced-text.js';
import { canonicalLanguage } from '../formats/language-codes.js';
import type { Cue } from '../model/cue.js';
import { add, flicks, formatClock, fromSeconds, fromTicks, later, subtract, ZERO, type Flicks } from '../model/time.js';
import { fromFrames, fromTimecode, nominalRate, PAL_RATE, parseClock, parseTimecode } from '../model/timecode.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { hintsInName } from './inputs/file-name.js';
import type { OpenInput } from './inputs/open-input.js';
import { cuesWithin, endOfCues, usableCues } from './place-cues.js';

/** An input on the programme's timeline, before the programme's end is known. */
export interface PlacedInput {
  readonly opened: OpenInput;
  readonly subtitles: Subtitles;
  readonly shift: Flicks;
  readonly cues: readonly Cue[];
}

/** `firstTimestamp` is the video's, where the job has one. */
export function placeInput(opened: OpenInput, subtitles: Subtitles, firstTimestamp?: Flicks): PlacedInput {
  const origin =
    givenStart(opened, subtitles) ?? mediaStart(subtitles, firstTimestamp) ?? subtitles.programmeStart ?? ZERO;
  const shift = subtract(fromSeconds(opened.input.offset ?? 0), origin);
  return { opened, subtitles, shift, cues: usableCues(subtitles, shift, opened.diagnostics) };
}

const CLOCK_WRAP = fromTicks(2 ** 33, 90_000);

/** The video's first timestamp in whichever turn of the 33-bit clock lies nearest to the text. */
function mediaStart({ onMediaClock, cues }: Subtitles, firstTimestamp?: Flicks): Flicks | undefined {
  if (!onMediaClock || firstTimestamp === undefined || !cues[0]) return undefined;
  return flicks(firstTimestamp + Math.round((cues[0].start - firstTimestamp) / CLOCK_WRAP) * CLOCK_WRAP);
}

/** A time code counts as the file's own do, so that the file's 10:00:00:00 becomes exactly 0 at a 1001 rate too. */
function givenStart({ input, frameRate, diagnostics }: OpenInput, subtitles: Subtitles): Flicks | undefined {
  if (input.programmeStart === undefined) return undefined;
  const code = parseTimecode(input.programmeStart);
  if (!code) return parseClock(input.programmeStart);
  const rate = subtitles.frameRate ?? frameRate;
  if (!rate && code.frames > 0) {
    const message = `the programme start ${input.programmeStart} counts frames, and the file has no frame rate; give one`;
    throw diagnostics.error('frame-rate-required', message);
  }
  if (rate && code.frames >= nominalRate(rate)) {
    const message = `the programme start ${input.programmeStart} names a frame past the ${nominalRate(rate)} in a second`;
    throw diagnostics.error('programme-start-invalid', message);
  }
  if (rate && subtitles.trueSeconds) {
    return add(fromSeconds((code.hours * 60 + code.minutes) * 60 + code.seconds), fromFrames(code.frames, rate));
  }
  const dropFrame = subtitles.dropFrame ?? (code.dropFrame && rate?.denominator === 1001);
  return fromTimecode({ ...code, dropFrame }, rate ?? PAL_RATE);
}

/** Where the programme ends if only this input says. */
export const endOfInput = ({ opened, subtitles, shift, cues }: PlacedInput): Flicks =>
  later(endOfCues(cues, opened.diagnostics), subtitles.end === undefined ? ZERO : add(subtitles.end, shift));

export interface TrackSetting {
  readonly duration: Flicks;
  /** Whether the duration came from the job or a title, and not from the cues themselves. */
  readonly durationKnown: boolean;
  /** The job's earlier tracks. */
  readonly others?: readonly TextTrack[];
  /** False where nothing that is written has a language. */
  readonly needsLanguage?: boolean;
}

export function toTrack({ opened, subtitles, shift, cues }: PlacedInput, setting: TrackSetting): TextTrack {
  const { input, diagnostics } = opened;
  const { duration, others = [] } = setting;
  const suspicion = suspectTiming(cues, setting.durationKnown ? duration : undefined);
  if (suspicion) diagnostics.warn(suspicion.code, suspicion.message, suspicion);
  const within = cuesWithin(cues, duration, diagnostics);
  if (within.length === 0 && cues[0]) {
    const why = suspicion?.message ?? `the first is at ${formatClock(cues[0].start)}`;
    const message = `every cue starts after the programme's end at ${formatClock(duration)}: ${why}`;
    throw diagnostics.error('all-cues-lost', message, { line: cues[0].sourceLine });
  }

  const language = languageOf(opened, subtitles, setting.needsLanguage ?? true);
  const role = input.role ?? roleOf(opened, subtitles);
  const stem = role === 'subtitle' ? language : `${language}-${role}`;
  let id = stem;
  for (let count = 2; others.some((other) => other.id === id); count++) id = `${stem}-${count}`;
  return {
    id,
    input: opened.name,
    format: subtitles.format,
    language,
    role,
    label: input.label ?? subtitles.label,
    default: input.default ?? false,
    cues: within,
    native: subtitles.native,
    shift,
  };
}

/** Most formats can only say "subtitle", so any other role, from the file or its name, is the more deliberate one. */
const roleOf = ({ source }: OpenInput, { role = 'subtitle' }: Subtitles): TextTrack['role'] =>
  role === 'subtitle' ? (hintsInName(source.name).role ?? role) : role;

function languageOf(
  { input, language: outside, diagnostics }: OpenInput,
  subtitles: Subtitles,
  needed: boolean,
): string {
  if (input.language !== undefined && outside !== undefined) return outside;
  const own = canonicalLanguage(subtitles.language ?? '');
  if (own === undefined && subtitles.language) {
    diagnostics.warn(
      'language-invalid',
      `the file's language ${JSON.stringify(subtitles.language)} is no BCP 47 tag; ignored`,
    );
  }
  if (own !== undefined && own !== 'und') {
    if (outside !== undefined && outside.split('-')[0] !== own.split('-')[0]) {
      diagnostics.warn(
        'language-conflict',
        `the file says that it is in ${own} and its name says ${outside}; ${own} is used`,
      );
    }
    return own;
  }
  if (outside === undefined && needed) {
    diagnostics.warn(
      'language-unknown',
      'neither the file nor its name gives a language, so the track is und; set one',
    );
  }
  return outside ?? 'und';
}
