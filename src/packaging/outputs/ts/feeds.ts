import { runHtdOnArrivals } from '../../../checks/htd/arrivals.js';
import type { HtdViolation } from '../../../checks/htd/verdict.js';
import { reported } from '../../../checks/htd/violations.js';
import type { Announcement } from '../../../containers/ts/write/announce.js';
import { lastAtMost } from '../../../containers/ts/timing/arrival-curve.js';
import type { Arrivals, Message, TextPacket } from '../../../containers/ts/write/carriage.js';
import { TELETEXT_EARLY, TELETEXT_LATE } from '../../../containers/ts/teletext-window.js';
import { joiningAt, teletextPackets, textStreamPackets } from '../../../containers/ts/write/text-packets.js';
import { threeLetterCode } from '../../../formats/language-codes.js';
import { teletextDescriptorBody, writeTeletext } from '../../../formats/teletext/write.js';
import { flicks, formatClock, toMillis, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import { writeTextConfig } from '../../../text-stream/config.js';
import type { TextStream } from '../../../text-stream/stream.js';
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
function arrived(packets: readonly TextPacket[], arrivals: Arrivals): Map<Message, { time: Flicks; bytes: number }[]> {
  const byMessage = new Map<Message, { time: Flicks; bytes: number }[]>();
  for (const packet of packets) {
    const parts = byMessage.get(packet.message) ?? [];
    byMessage.set(packet.message, parts);
    parts.push({ time: flicks(arrivals.get(packet) ?? Infinity), bytes: packet.to - packet.from });
  }
  return byMessage;
}

const afterTheEnd = ({ track }: PreparedTrack, end: Flicks): HtdViolation[] =>
  track.cues
    .filter(({ start }) => start >= end)
    .map(({ start }) => ({
      code: 'ts-after-programme',
      message: `the cue at ${formatClock(start)} is not sent, as the media ends at ${formatClock(end)}`,
      time: reported(start),
    }));

const NO_MORE_TIME = 'the programme gives it no more time to arrive; shorten it or start it later';

/** The packets of a text stream, and the HTD on the times at which they arrive. */
export function streamDelivery(
  stream: TextStream,
  carriage: 'sl' | 'direct',
  { pid, plan, from, end }: FeedSetting,
): Omit<Feed, 'announcement'> {
  const { config, accessUnits } = joiningAt(from, stream);
  const packets = textStreamPackets(
    { config, accessUnits: accessUnits.filter(({ time }) => time < end) },
    carriage,
    pid,
  );
  return {
    packets,
    judge(arrivals) {
      const chunks = [...arrived(packets, arrivals)].map(([{ time, payload }, parts]) => ({
        time,
        data: payload,
        arrivals: parts,
      }));
      return runHtdOnArrivals(config, chunks, plan, NO_MORE_TIME).segments.flatMap(({ violations }) => violations);
    },
  };
}

export function textStreamFeed(prepared: PreparedTrack, carriage: 'sl' | 'direct', setting: FeedSetting): Feed {
  const stream = prepared.stream();
  const delivery = streamDelivery(stream, carriage, setting);
  const language = threeLetterCode(prepared.track.language, 'B');
  const forHardOfHearing = prepared.track.role === 'caption';
  return {
    announcement: {
      carriage,
      pid: setting.pid,
      language,
      forHardOfHearing,
      textConfig: writeTextConfig(stream.config),
    },
    packets: delivery.packets,
    judge: (arrivals) => [...delivery.judge(arrivals), ...afterTheEnd(prepared, setting.end)],
  };
}

export function teletextFeed(
  prepared: PreparedTrack,
  page: number,
  segmented: boolean,
  { pid, plan, from, end }: FeedSetting,
): Feed {
  const { track, diagnostics } = prepared;
  if (track.cues.some(({ images }) => images?.length)) {
    throw diagnostics.error('teletext-images', 'the track has pictures, and teletext carries only text');
  }
  prepared.warnOfLosses('teletext');
  const starts = plan.edges.slice(0, -1);
  const firstCue = track.cues[0]?.start ?? Infinity;
  const messages = writeTeletext(track, page, diagnostics, segmented ? starts : [])
    .filter(({ time }) => time <= end + TELETEXT_LATE)
    .map(({ time, payload }) => ({ time, payload, segment: lastAtMost(starts, time), blank: time < firstCue }))
    // An erase with nothing to erase is not worth being late with.
    .filter(({ time, blank }) => !blank || time >= from);
  const packets = teletextPackets(messages, pid);
  const descriptorBody = teletextDescriptorBody(threeLetterCode(track.language, 'B'), track.role, page);
  return {
    announcement: { carriage: 'teletext', pid, descriptorBody },
    packets,
    judge(arrivals) {
      const pages = [...arrived(packets, arrivals)].map(([{ time }, parts]) => ({
        time,
        late: flicks((parts.at(-1)?.time ?? time) - time),
      }));
      warnOfEarlyPages(pages, prepared);
      return [...pages.filter(({ late }) => late > TELETEXT_LATE).map(latePage), ...afterTheEnd(prepared, end)];
    },
  };
}

interface ArrivedPage {
  readonly time: Flicks;
  /** Negative if it is early. */
  readonly late: Flicks;
}

const latePage = ({ time, late }: ArrivedPage): HtdViolation => ({
  code: 'ts-teletext-late',
  message: `the teletext page for ${formatClock(time)} arrives ${toMillis(late)} ms late, as the programme has no room for it sooner`,
  time: reported(time),
  lateSeconds: reported(late),
});

function warnOfEarlyPages(pages: readonly ArrivedPage[], { diagnostics }: PreparedTrack): void {
  const early = pages.filter(({ late }) => late + TELETEXT_EARLY < 0);
  if (early.length === 0) return;
  const { time, late } = early.reduce((worst, page) => (page.late < worst.late ? page : worst));
  const message =
    `for want of room nearer their time, ${early.length} of ${pages.length} teletext page changes are sent early, ` +
    `the one for ${formatClock(time)} by ${-toMillis(late)} ms; a receiver that does not wait for the PTS shows them early`;
  diagnostics.warn('ts-teletext-early', message);
}
