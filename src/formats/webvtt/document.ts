import type { Flicks } from '../../model/time.js';
import type { NativeDocument } from '../../model/track.js';

/** X-TIMESTAMP-MAP (RFC 8216, 3.5): the cue time `local` falls at the 90 kHz media time `mpegts`. */
export interface TimestampMap {
  readonly local: Flicks;
  readonly mpegts: number;
}

/** What a WebVTT file holds besides its cues. */
export interface WebVttDocument extends NativeDocument {
  readonly format: 'webvtt';
  /** The WEBVTT line and those straight after it, less X-TIMESTAMP-MAP. */
  readonly header: string;
  /** The STYLE, REGION and NOTE blocks before the first cue. */
  readonly blocks: readonly string[];
  /** The NOTE blocks after the last cue. */
  readonly closingNotes: readonly string[];
  readonly timestampMap?: TimestampMap;
}

export const webVttDocumentOf = ({ native }: { readonly native?: NativeDocument }): WebVttDocument | undefined =>
  native?.format === 'webvtt' ? (native as WebVttDocument) : undefined;
