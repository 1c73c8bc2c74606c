import type { Diagnostics } from '../../model/diagnostics.js';
import { fromTicks, subtract, type Flicks } from '../../model/time.js';
import { excerpt } from '../../model/wording.js';
import type { TextBlock } from './blocks.js';
import type { TimestampMap } from './document.js';
import { parseTimestamp } from './timestamp.js';

const MAP_LINE = /^[ \t]*X-TIMESTAMP-MAP/i;
const PTS_RANGE = 2 ** 33;

/** Parts a header from its X-TIMESTAMP-MAP. A map that cannot be read is an error: every time would be in doubt. */
export function takeTimestampMap(block: TextBlock, diagnostics: Diagnostics): { header: string; map?: TimestampMap } {
  const lines = block.text.split('\n');
  const index = lines.findIndex((line) => MAP_LINE.test(line));
  const line = lines[index];
  if (line === undefined) return { header: block.text };
  const local = parseTimestamp(/LOCAL ?: ?([\d:.]+)/i.exec(line)?.[1] ?? '');
  const mpegts = Number(/MPEGTS ?: ?(-?\d{1,15})[ \t]*(?:,|$)/i.exec(line)?.[1]);
  if (local === undefined || Number.isNaN(mpegts)) {
    const message = `${excerpt(line)} is not of the form X-TIMESTAMP-MAP=LOCAL:00:00:00.000,MPEGTS:900000`;
    throw diagnostics.error('webvtt-timestamp-map-invalid', message, { line: block.line + index });
  }
  return { header: lines.filter((each) => !MAP_LINE.test(each)).join('\n'), map: { local, mpegts } };
}

/** Media time less cue time. The 33-bit clock may have wrapped since `previous`, the offset of the segment before. */
export function offsetOf({ local, mpegts }: TimestampMap, previous?: Flicks): Flicks {
  const offset = subtract(fromTicks(mpegts, 90_000), local);
  const wraps = previous === undefined ? 0 : Math.round((previous - offset) / fromTicks(PTS_RANGE, 90_000));
  return subtract(fromTicks(mpegts + wraps * PTS_RANGE, 90_000), local);
}
