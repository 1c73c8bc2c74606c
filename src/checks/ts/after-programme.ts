import { pidName } from '../../containers/ts/packet.js';
import type { TsProgramme } from '../../containers/ts/read/programme.js';
import { formatClock, SECOND, type Flicks } from '../../model/time.js';
import type { TsFindings } from './findings.js';

/**
 * Text that is stamped for after the last frame is never shown, and as a rule was timed by another clock than the
 * programme's. A capture may end between the arrival of text and its time, which a second allows for.
 */
export function checkWithinProgramme(
  pid: number,
  { time, offset }: { readonly time: Flicks; readonly offset: number },
  { duration }: TsProgramme,
  findings: TsFindings,
): void {
  if (time <= duration + SECOND) return;
  const message = `${pidName(pid)}: text is stamped for ${formatClock(time)}, and the programme ends at ${formatClock(duration)}`;
  findings.add('ts-after-programme', message, { offset, time });
}
