import { runHtdOnArrivals } from '../../../checks/htd/arrivals.js';
import { joiningAt, textStreamPackets } from '../../../containers/ts/write/text-packets.js';
import { threeLetterCode } from '../../../formats/language-codes.js';
import { writeTextConfig } from '../../../text-stream/config.js';
import type { TextStream } from '../../../text-stream/stream.js';
import type { PreparedTrack } from '../../prepared-track.js';
import { afterTheEnd, arrived, type Feed, type FeedSetting } from './feeds.js';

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
