import type { StoredTrack } from '../../model/sample.js';
import type { NativeDocument } from '../../model/track.js';

/** A tx3g track as it was stored, with its samples whole, in order and apart. */
export interface Tx3gDocument extends NativeDocument {
  readonly format: 'tx3g';
  readonly track: StoredTrack;
  /** What the track says that its cues do not. */
  readonly nativeOnly: readonly string[];
}

export const isTx3gDocument = (native?: NativeDocument): native is Tx3gDocument => native?.format === 'tx3g';
