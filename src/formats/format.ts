import type { ByteSource } from '../bytes/source.js';
import type { Diagnostics } from '../model/diagnostics.js';
import type { FrameRate } from '../model/timecode.js';

/** What every reader is told about its input. */
export interface ReadContext {
  /** Already about this input. */
  readonly diagnostics: Diagnostics;
  /** The file itself, for its name and for the files beside it. */
  readonly source: ByteSource;
  /** From the job or the file's name; it helps to tell the encoding. */
  readonly language?: string;
  readonly encoding?: string;
  readonly frameRate?: FrameRate;
  /** A track number, `CC1`-`CC4`, `SERVICE1`-`SERVICE63` or a teletext page. */
  readonly select?: string;
  /** For a packet capture, where the job names its session description. */
  readonly sdp?: ByteSource;
  /** Whether the job sets the programme start, so that the file's own does not count. */
  readonly programmeStartGiven?: boolean;
}
