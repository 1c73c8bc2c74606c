import { readTx3gTrack } from '../../formats/tx3g/read.js';
import type { Decoder } from '../codec.js';

/** A cue for each sample that shows something. `native` keeps the samples and descriptions themselves. */
export const decodeTx3g: Decoder = (track, diagnostics) => readTx3gTrack(track, diagnostics);
