import type { HtdViolation } from '../../../checks/htd/verdict.js';
import { reported } from '../../../checks/htd/violations.js';
import type { Announcement } from '../../../containers/ts/write/announce.js';
import type { Arrivals, Message, TextPacket } from '../../../containers/ts/write/carriage.js';
import { flicks, formatClock, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { PreparedTrack } from '../../prepared-track.js';

/** A track, ready for the multiplexer. */
export interface Feed {
  readonly announcement: Announcement;
  readonly packets: readonly TextPacket[];
  /** What its real delivery breaks. */
  judge(arrivals: Arrivals): HtdViolation[];
}

export interface FeedSetting {
  readonly pid: number;
  readonly plan: SegmentPlan;
  /** No text can arrive before this time. */
  readonly from: number;
  /** Text after this time has no programme to go with. */
  readonly end: Flicks;
}

/** Each message with the packets that brought it. */
export function arrived(
  packets: readonly TextPacket[],
  arrivals: Arrivals,
): Map<Message, { time: Flicks; bytes: number }[]> {
  const byMessage = new Map<Message, { time: Flicks; bytes: number }[]>();
  for (const packet of packets) {
    const parts = byMessage.get(packet.message) ?? [];
    byMessage.set(packet.message, parts);
    parts.push({ time: flicks(arrivals.get(packet) ?? Infinity), bytes: packet.to - packet.from });
  }
  return byMessage;
}

export const afterTheEnd = ({ track }: PreparedTrack, end: Flicks): HtdViolation[] =>
  track.cues
    .filter(({ start }) => start >= end)
    .map(({ start }) => ({
      code: 'ts-after-programme',
      message: `the cue at ${formatClock(start)} is not sent, as the media ends at ${formatClock(end)}`,
      time: reported(start),
    }));
