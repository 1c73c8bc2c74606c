import { checkPackets } from '../../../checks/rtp/packets.js';
import { placeInTime } from '../../../containers/rtp/programme-time.js';
import type { ReadContext } from '../../../formats/format.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { readRecording } from './recording.js';
import { chooseSession, receivedTrack } from './tracks.js';

/** What reading warns of and a check has to count. Lost packets alone fail nothing, as repeats may make up for them. */
const READING_FAULTS = new Map<string, Pick<Finding, 'severity' | 'clause'>>([
  ['rtp-packets-lost', { severity: 'warning', clause: 'RFC 3550, 5.1' }],
  ['rtp-packets-malformed', { severity: 'error', clause: 'RFC 3550, A.1; RFC 4396, 4.1' }],
  ['rtp-timestamp-wild', { severity: 'error', clause: 'RFC 3550, 5.1' }],
  ['rtp-stretch-lost', { severity: 'error', clause: 'RFC 4396, 5' }],
  ['ttu-sample-lost', { severity: 'error', clause: 'RFC 4396, 4.5' }],
  ['ttu-modifiers-lost', { severity: 'error', clause: 'RFC 4396, 4.5' }],
  ['ttu-time-reused', { severity: 'error', clause: 'RFC 4396, 4' }],
  ['description-missing', { severity: 'error', clause: 'RFC 4396, 4.2' }],
  ['description-changed', { severity: 'error', clause: 'RFC 4396, 4.2.1' }],
  ['description-index-invalid', { severity: 'error', clause: 'RFC 4396, 4.2' }],
]);

export async function checkRecording(context: ReadContext): Promise<ContainerCheck> {
  const all = await readRecording(context);
  const findings: Finding[][] = [];
  const tracks: TrackToCheck[] = [];
  for (const reception of context.select === undefined ? all : [chooseSession(all, context)]) {
    const id = String(all.indexOf(reception) + 1);
    const reading = new Diagnostics(context.diagnostics.input);
    tracks.push({ id, subtitles: (await receivedTrack(reception, reading)).subtitles });
    findings.push(checkPackets(placeInTime(reception, new Diagnostics()).payloads, reception.session.carriage, id));
    for (const { code, message } of reading.warnings) {
      const rule = READING_FAULTS.get(code);
      if (rule) findings.push([{ code, message, ...rule, track: id }]);
      else context.diagnostics.warn(code, message);
    }
  }
  return { findings: findings.flat(), tracks };
}
