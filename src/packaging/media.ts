import type { ByteSource } from '../bytes/source.js';
import type { TsProgramme } from '../containers/ts/read/programme.js';
import type { Flicks } from '../model/time.js';

/** The programme that the text belongs to. Time 0 is its first frame shown. */
export interface Media {
  readonly source: ByteSource;
  readonly duration: Flicks;
  /** Rising; empty where there is no video. */
  readonly keyFrames: readonly Flicks[];
  readonly timescale: number;
  /** Present if the media is a transport stream. */
  readonly ts?: TsProgramme;
}
