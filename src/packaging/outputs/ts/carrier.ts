import { planInsertion, rehearse, type Insertion } from '../../../containers/ts/insert/insert.js';
import { firstChance } from '../../../containers/ts/read/programme.js';
import { CuepackError } from '../../../model/diagnostics.js';
import type { Carrier } from '../../repair/carrier.js';
import type { FeedSetting } from './feeds.js';
import { streamDelivery } from './text-stream-feed.js';

/** Lets a repair try a track in the programme, without writing anything. `tracks` is how many share the room. */
export function carrierOf(
  insertion: Omit<Insertion, 'packets'>,
  carriage: 'sl' | 'direct',
  feed: FeedSetting,
  tracks: number,
): Carrier {
  const { programme } = insertion;
  const { room, inNulls } = planInsertion({ ...insertion, packets: [] });
  const pieces = new Map(room.cuts.map(({ segment, slot }) => [segment, slot]));
  const after = (slot: number): number => firstChance(programme, inNulls, slot, tracks);
  let opening = after(room.first - 1);
  return {
    openings: feed.plan.edges.slice(0, -1).map((_, segment) => {
      const slot = pieces.get(segment);
      return slot === undefined ? opening : (opening = Math.max(opening, after(slot)));
    }),
    rehearse(stream) {
      const delivery = streamDelivery(stream, carriage, feed);
      try {
        return delivery.judge(rehearse({ ...insertion, packets: delivery.packets }));
      } catch (error) {
        // No repair makes room, and the writing says best how much is missing.
        if (error instanceof CuepackError && error.code === 'ts-no-room') return [];
        throw error;
      }
    },
  };
}
