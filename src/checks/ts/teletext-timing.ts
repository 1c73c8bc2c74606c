import { arrivalOf } from '../../containers/ts/access-units.js';
import type { Pes } from '../../containers/ts/pes.js';
import { pidName } from '../../containers/ts/packet.js';
import { programmeTime, type TsProgramme } from '../../containers/ts/programme.js';
import { flicks, fromMillis, toMillis } from '../../model/time.js';
import type { TsFindings } from './findings.js';

/** Teletext is shown with a frame, so a page that is less late than one frame is on time. */
export const TELETEXT_TOLERANCE = fromMillis(40);

/** A teletext PES has to be there when its lines are due. */
export function checkTeletextTiming(
  { pid, pts, offset, parts }: Pes,
  programme: TsProgramme,
  findings: TsFindings,
): void {
  if (pts === undefined || !programme.arrivals.known) return;
  const time = programmeTime(programme, pts, offset);
  const late = flicks(arrivalOf(programme, parts.at(-1)?.offset ?? offset) - time);
  if (late <= TELETEXT_TOLERANCE) return;
  findings.add('ts-teletext-late', `${pidName(pid)}: a teletext PES arrives ${toMillis(late)} ms after its PTS`, {
    offset,
    time,
  });
}
