import type { HtdViolation } from '../../../checks/htd/verdict.js';
import { reported } from '../../../checks/htd/violations.js';
import { TELETEXT_EARLY, TELETEXT_LATE } from '../../../containers/ts/teletext-window.js';
import { teletextPackets } from '../../../containers/ts/write/text-packets.js';
import { threeLetterCode } from '../../../formats/language-codes.js';
import { teletextDescriptorBody, writeTeletext } from '../../../formats/teletext/write.js';
import { lastAtMost } from '../../../model/search.js';
import { flicks, formatClock, toMillis, type Flicks } from '../../../model/time.js';
import type { PreparedTrack } from '../../prepared-track.js';
import { afterTheEnd, arrived, type Feed, type FeedSetting } from './feeds.js';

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
