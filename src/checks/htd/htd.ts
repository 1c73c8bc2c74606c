import type { SegmentPlan } from '../../model/timeline.js';
import type { IndexedDescription } from '../../text-stream/config.js';
import { DESCRIPTION_BUFFER_BYTES } from '../../text-stream/delivery.js';
import { DescriptionWindow } from '../../text-stream/description-window.js';
import type { TextStream } from '../../text-stream/stream.js';
import { judge, Violations } from './judge.js';
import { simulate } from './model.js';
import type { HtdVerdict } from './verdict.js';
import { descriptionDiscarded, descriptionMissing, descriptionOverflow } from './violations.js';

/** The Hypothetical Text Decoder (ISO/IEC 14496-17, 7.7) at base level, on a stream that was built for `plan`. */
export function runHtd(stream: TextStream, plan: SegmentPlan): HtdVerdict {
  const { config, accessUnits: units } = stream;
  const { complete, described, fill } = simulate(units);
  const violations = checkDescriptions(stream, described);
  return judge(
    { config, units, complete, fill, violations, advice: 'shorten the text up to here or use --htd repair' },
    plan,
  );
}

function checkDescriptions({ config, accessUnits }: TextStream, described: Float64Array): Violations {
  const violations = new Violations();
  const window = new DescriptionWindow(config.descriptions);
  const lastUser = new Map<IndexedDescription, number>();
  accessUnits.forEach((unit, position) => {
    let most = 0;
    for (const description of unit.descriptions) {
      for (const discarded of window.receive(description)) {
        const user = lastUser.get(discarded) ?? -1;
        const waiting = accessUnits[user];
        if (waiting && waiting.time > (described[position] ?? 0)) {
          violations.add(user, descriptionDiscarded(waiting, discarded.index));
        }
        lastUser.delete(discarded);
      }
      most = Math.max(most, window.inBandBytes);
    }
    if (most > DESCRIPTION_BUFFER_BYTES) violations.add(position, descriptionOverflow(unit, 'in-band', most));
    if (unit.sampleBytes === 0) return;
    const used = window.get(unit.index);
    if (used) lastUser.set(used, position);
    else violations.add(position, descriptionMissing(unit, unit.index));
  });
  return violations;
}
