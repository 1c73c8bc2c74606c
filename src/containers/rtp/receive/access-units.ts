// The AU header section and the auxiliary section, which may come before the units in mpeg4-generic (RFC 3640, 3.2).
import type { AuLayout } from '../session.js';

/** Access units that follow on from each other, so that their durations give their times. */
export interface AuRun {
  /** Ticks after the packet's timestamp. */
  readonly delta: number;
  readonly data: Uint8Array;
}

interface AuHeader {
  /** In bytes; 0 if nothing says. */
  readonly size: number;
  /** How many units were passed over for later packets. */
  readonly skipped: number;
  readonly delta?: number;
}

/** Reads zeros past the end, which shows in `at`. */
class Bits {
  at = 0;

  constructor(private readonly data: Uint8Array) {}

  read(count: number): number {
    let value = 0;
    for (const end = this.at + count; this.at < end; this.at++) {
      value = 2 * value + (((this.data[this.at >> 3] ?? 0) >> (7 - (this.at & 7))) & 1);
    }
    return value;
  }

  /** A flag and, if that is set, a number in two's complement. With a count of 0 there is neither. */
  delta(count: number): number | undefined {
    if (count === 0 || this.read(1) === 0) return undefined;
    const value = this.read(count);
    return value < 2 ** (count - 1) ? value : value - 2 ** count;
  }

  skipAndAlign(count = 0): void {
    this.at = 8 * Math.ceil((this.at + count) / 8);
  }
}

function readHeader(bits: Bits, layout: AuLayout, first: boolean): AuHeader {
  const size = bits.read(layout.sizeLength) || layout.constantSize;
  const index = bits.read(first ? layout.indexLength : layout.indexDeltaLength);
  const delta = bits.delta(layout.ctsDeltaLength);
  bits.delta(layout.dtsDeltaLength);
  bits.read(layout.randomAccessIndication + layout.streamStateIndication);
  return { size, skipped: first ? 0 : index, delta };
}

function readHeaders(bits: Bits, layout: AuLayout, packetBits: number): AuHeader[] | undefined {
  const { sizeLength, indexLength, indexDeltaLength, ctsDeltaLength, dtsDeltaLength } = layout;
  const flags = layout.randomAccessIndication + layout.streamStateIndication;
  if (sizeLength + indexLength + indexDeltaLength + ctsDeltaLength + dtsDeltaLength + flags === 0) return [];
  const end = bits.read(16) + 16;
  if (end > packetBits) return undefined;
  const headers = [readHeader(bits, layout, true)];
  for (let before = 0; bits.at < end && bits.at > before; headers.push(readHeader(bits, layout, false)))
    before = bits.at;
  return bits.at === end ? headers : undefined;
}

/** A payload's access units, or its piece of one; undefined if the headers do not fit it, or leave a time unknown. */
export function readAccessUnits(payload: Uint8Array, layout: AuLayout): AuRun[] | undefined {
  const bits = new Bits(payload);
  const headers = readHeaders(bits, layout, 8 * payload.length);
  if (!headers) return undefined;
  bits.skipAndAlign();
  bits.skipAndAlign(bits.read(layout.auxiliaryDataSizeLength));
  const data = payload.subarray(bits.at / 8);
  if (headers.length < 2) return [{ delta: headers[0]?.delta ?? 0, data }];

  const starts: { delta: number; offset: number }[] = [];
  let [offset, index] = [0, 0];
  for (const { size, skipped, delta: stated } of headers) {
    index += skipped;
    const delta = stated ?? (index === 0 || layout.constantDuration > 0 ? index * layout.constantDuration : undefined);
    if (delta !== undefined) starts.push({ delta, offset });
    else if (skipped > 0) return undefined;
    offset += size;
    index++;
  }
  // Units show their own ends, so sizes are needed only where a time is given.
  if (starts.length > 1 && offset !== data.length) return undefined;
  return starts.map(({ delta, offset: start }, at) => ({ delta, data: data.subarray(start, starts[at + 1]?.offset) }));
}
