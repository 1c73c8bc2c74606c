import { readBoxHeader, readFullBoxHeader, writeFullBox } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import type { ByteSource } from '../../bytes/source.js';
import { ByteWriter } from '../../bytes/writer.js';
import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { topLevelBoxes } from './read/top-level.js';
import { SourceWindow } from './read/window.js';
import { MAX_U32, TRACK_ID } from './write/movie-boxes.js';

export interface Subsegment {
  readonly size: number;
  /** In ticks. */
  readonly duration: number;
}

export interface IndexedSubsegment extends Subsegment {
  /** Where it starts in the file. */
  readonly offset: number;
}

/** What a `sidx` box says (ISO/IEC 14496-12, 8.16.3). */
export interface SegmentIndex {
  readonly timescale: number;
  /** The presentation time of the first subsegment, in ticks. */
  readonly earliest: bigint;
  readonly subsegments: readonly IndexedSubsegment[];
}

interface Reference extends IndexedSubsegment {
  /** Whether it points at another `sidx`. */
  readonly isIndex: boolean;
}

const MOST_REFERENCES = 0xffff;
const TOP_BIT = 0x8000_0000;
const STARTS_WITH_SAP_1 = 0x9000_0000;

/** A `sidx` for the segments that follow it at once. Past its 65,535 entries, neighbours share one. */
export function writeSegmentIndex(timescale: number, earliest: bigint, segments: readonly Subsegment[]): Uint8Array {
  const share = Math.max(1, Math.ceil(segments.length / MOST_REFERENCES));
  const count = Math.ceil(segments.length / share);
  const out = new ByteWriter(40 + 12 * count);
  writeFullBox(out, 'sidx', 1, 0, () => {
    out.u32(TRACK_ID).u32(timescale).u64(earliest).u64(0).u16(0).u16(count);
    for (let first = 0; first < segments.length; first += share) {
      const group = segments.slice(first, first + share);
      const size = group.reduce((sum, segment) => sum + segment.size, 0);
      const duration = group.reduce((sum, segment) => sum + segment.duration, 0);
      if (size >= TOP_BIT || duration > MAX_U32) {
        const message = `segment ${first + 1} has ${size} bytes and ${duration} ticks, more than a sidx entry can say; use shorter segments or another layout`;
        throw new CuepackError('sidx-overflow', message);
      }
      out.u32(size).u32(duration).u32(STARTS_WITH_SAP_1);
    }
  });
  return out.finish();
}

/** The one `sidx` box at the start of `data`, which lies at `offset` in its file. */
function parseSegmentIndex(
  data: Uint8Array,
  offset: number,
): SegmentIndex & { readonly trackId: number; readonly subsegments: readonly Reference[] } {
  const reader = new ByteReader(data, 'the "sidx" box', offset);
  const header = readBoxHeader(reader);
  const body = reader.part(header.size - header.headerSize);
  const { version } = readFullBoxHeader(body);
  const trackId = body.u32();
  const timescale = body.u32();
  if (timescale === 0) throw new CuepackError('sidx-invalid', 'the "sidx" box has a timescale of 0', { offset });
  const wide = (): bigint => (version === 0 ? BigInt(body.u32()) : body.u64());
  const earliest = wide();
  let next = offset + header.size + Number(wide());
  const subsegments = Array.from({ length: body.entries(body.skip(2).u16(), 12) }, () => {
    const typeAndSize = body.u32();
    const reference = {
      offset: next,
      size: typeAndSize % TOP_BIT,
      duration: body.u32(),
      isIndex: typeAndSize >= TOP_BIT,
    };
    body.skip(4);
    next += reference.size;
    return reference;
  });
  return { trackId, timescale, earliest, subsegments };
}

/**
 * The first index at or after `start`, with any nested or chained ones followed. It reads only those boxes.
 * Undefined if media comes before any index.
 */
export async function readSegmentIndex(source: ByteSource, start = 0): Promise<SegmentIndex | undefined> {
  const window = new SourceWindow(source);
  const indexAt = async (from: number): Promise<ReturnType<typeof parseSegmentIndex> | undefined> => {
    for await (const { type, offset, size } of topLevelBoxes(window, from)) {
      if (type === 'moof' || type === 'mdat') break;
      if (type === 'sidx') return parseSegmentIndex(await window.read(offset, Math.min(size, 2 ** 20)), offset);
    }
    return undefined;
  };
  const root = await indexAt(start);
  if (!root) return undefined;

  const subsegments: IndexedSubsegment[] = [];
  const pending: Reference[] = [];
  const queue = (references: readonly Reference[]): void => {
    for (const reference of references.toReversed()) pending.push(reference);
  };
  queue(root.subsegments);
  for (let visited = 0, next = pending.pop(); next; next = pending.pop()) {
    const { offset, size, duration } = next;
    const place = { input: source.name, offset };
    if (++visited + pending.length > 2 * LIMITS.segmentsPerTrack) {
      throw new CuepackError('limit-segments', `the limit is ${LIMITS.segmentsPerTrack} segments in a track`, place);
    }
    if (!next.isIndex) {
      subsegments.push({ offset, size, duration });
      continue;
    }
    const nested = await indexAt(offset);
    if (!nested) throw new CuepackError('sidx-invalid', 'a "sidx" box points at another that is not there', place);
    queue(nested.subsegments);
  }
  return { timescale: root.timescale, earliest: root.earliest, subsegments };
}
