import { pidName } from '../../containers/ts/packet.js';
import { arrivalOf } from '../../containers/ts/read/access-units.js';
import type { Pes } from '../../containers/ts/read/pes-assembler.js';
import type { TsProgramme } from '../../containers/ts/read/programme.js';
import { TELETEXT_LATE } from '../../containers/ts/teletext-window.js';
import { programmeTime } from '../../containers/ts/timing/programme-time.js';
import { flicks, toMillis } from '../../model/time.js';
import { checkWithinProgramme } from './after-programme.js';
import type { TsFindings } from './findings.js';

/** A teletext PES has to be there when its lines are due. */
export function checkTeletextTiming(
  { pid, pts, offset, parts }: Pes,
  programme: TsProgramme,
  findings: TsFindings,
): void {
  if (pts === undefined || !programme.arrivals.known) return;
  const time = programmeTime(programme, pts, offset);
  checkWithinProgramme(pid, { time, offset }, programme, findings);
  const late = flicks(arrivalOf(programme, parts.at(-1)?.offset ?? offset) - time);
  if (late <= TELETEXT_LATE) return;
  findings.add('ts-teletext-late', `${pidName(pid)}: a teletext PES arrives ${toMillis(late)} ms after its PTS`, {
    offset,
    time,
  });
}
