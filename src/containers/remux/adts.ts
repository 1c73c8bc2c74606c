import AdtsStream, { type AdtsFrame } from 'mux.js/lib/codecs/adts.js';

export type { AdtsFrame };

export interface AdtsReading {
  readonly frames: readonly AdtsFrame[];
  /** Whether the first frame began in the packet before, so that this packet's PTS belongs to the second. */
  readonly carried: boolean;
  readonly damaged: boolean;
}

class EmptyFrame extends Error {}

/** Splits the payloads of an ADTS stream's PES packets into frames. */
export function adtsSplitter(): (payload: Uint8Array, whole: boolean) => AdtsReading {
  const stream = new AdtsStream();
  let frames: AdtsFrame[] = [];
  let damaged = false;
  stream.on('log', () => (damaged = true));
  stream.on('data', (frame) => {
    // mux.js never gets past a header that declares a length of 0.
    if (frame.data.length === 0) throw new EmptyFrame();
    frames.push(frame);
  });
  return (payload, whole) => {
    [frames, damaged] = [[], false];
    try {
      stream.push({ type: 'audio', data: payload });
    } catch (error) {
      if (!(error instanceof EmptyFrame)) throw error;
      stream.reset();
      damaged = true;
    }
    if (!whole) stream.reset();
    // mux.js copies a payload only to join it to what was left of the one before.
    return { frames, damaged, carried: frames[0] !== undefined && frames[0].data.buffer !== payload.buffer };
  };
}
