import type { Cue } from './cue.js';
import type { StoredTrack } from './sample.js';
import type { Flicks } from './time.js';
import type { FrameRate } from './timecode.js';

export const ROLES = ['subtitle', 'caption', 'forced'] as const;
export type Role = (typeof ROLES)[number];

/**
 * What only an input's own format can say (a TTML tree, a WebVTT header, tx3g samples), kept beside the cues so that
 * the matching codec loses nothing. Each format extends this and narrows it by `format`. Its times are the file's own.
 */
export interface NativeDocument {
  readonly format: string;
}

/** What a reader found: cues in file order and in the file's own time, faulty ones included. */
export interface Subtitles {
  readonly format: string;
  readonly cues: readonly Cue[];
  /** How many cues the reader had to give up on, each with a warning. */
  readonly lostCues?: number;
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  /** The file's time of programme time 0. */
  readonly programmeStart?: Flicks;
  /** Whether the times are on the video's own 90 kHz clock, so that its first timestamp is the programme start. */
  readonly onMediaClock?: boolean;
  /** The rate at which the file's time codes were read, and whether they count in drop-frame. */
  readonly frameRate?: FrameRate;
  readonly dropFrame?: boolean;
  /** Whether only their last field counts frames, and the rest is true time, as in TTML's media time. */
  readonly trueSeconds?: boolean;
  /** Where the track ends, in the file's own time, if its container says. */
  readonly end?: Flicks;
  readonly native?: NativeDocument;
  /** The samples of an stpp track, for the render model: cues say too little of what has to be painted. */
  readonly stored?: StoredTrack;
  /** The channels that `select` can name, in a file that has channels. */
  readonly selectable?: readonly string[];
  /** Features of the file that `native` keeps and the cues do not, such as `text outline`. */
  readonly nativeOnly?: readonly string[];
}

/** One language of a programme. Its cues show something, are sorted by start and lie within the programme. */
export interface TextTrack {
  /** Unique in the job, and safe in a path, a URL and an XML attribute. */
  readonly id: string;
  /** The input's name, for messages. */
  readonly input: string;
  readonly format: string;
  /** Canonical BCP 47. */
  readonly language: string;
  readonly role: Role;
  readonly label?: string;
  readonly default: boolean;
  readonly cues: readonly Cue[];
  readonly native?: NativeDocument;
  /** Programme time less the file's time. The cues have it applied already; `native` does not. */
  readonly shift: Flicks;
}
