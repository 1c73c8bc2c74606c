import { checkPackets } from '../../../checks/rtp/packets.js';
import { placeInTime } from '../../../containers/rtp/receive/programme-time.js';
import type { Reception } from '../../../containers/rtp/receive/receiver.js';
import type { ReadContext } from '../../../formats/format.js';
import { CuepackError, Diagnostics } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { selectedTracks } from './choices.js';
import { readRecording } from './recording.js';
import { receivedTrack } from './tracks.js';

/** What reading warns of and a check has to count. Lost packets alone fail nothing, as repeats may make up for them. */
const READING_FAULTS = new Map<string, Pick<Finding, 'severity' | 'clause'>>([
  ['rtp-packets-lost', { severity: 'warning', clause: 'RFC 3550, 5.1' }],
  ['capture-damaged', { severity: 'error', clause: 'the pcap and pcapng file formats' }],
  ['capture-datagrams-partial', { severity: 'error', clause: 'RFC 768' }],
  ['rtp-nothing-received', { severity: 'error', clause: 'RFC 4566, 5.14' }],
  ['rtp-packets-malformed', { severity: 'error', clause: 'RFC 3550, A.1; RFC 4396, 4.1' }],
  ['rtp-timestamp-wild', { severity: 'error', clause: 'RFC 3550, 5.1' }],
  ['rtp-stretch-lost', { severity: 'error', clause: 'RFC 4396, 5' }],
  ['ttu-sample-lost', { severity: 'error', clause: 'RFC 4396, 4.5' }],
  ['ttu-modifiers-lost', { severity: 'error', clause: 'RFC 4396, 4.5' }],
  ['ttu-text-end-unknown', { severity: 'error', clause: 'RFC 4396, 4.5' }],
  ['rtp-end-unknown', { severity: 'error', clause: 'RFC 4396, 5' }],
  ['dims-scene-lost', { severity: 'error', clause: '3GPP TS 26.430, 5.6' }],
  ['ttu-time-reused', { severity: 'error', clause: 'RFC 4396, 4' }],
  ['description-missing', { severity: 'error', clause: 'RFC 4396, 4.2' }],
  ['description-changed', { severity: 'error', clause: 'RFC 4396, 4.2.1' }],
  ['description-index-invalid', { severity: 'error', clause: 'RFC 4396, 4.2' }],
]);

export async function checkRecording(context: ReadContext): Promise<ContainerCheck> {
  const findings: Finding[][] = [];
  const tracks: TrackToCheck[] = [];
  const checked = new Set<Reception>();
  const judge = ({ warnings }: Diagnostics, track?: string): void => {
    for (const warning of warnings) {
      const rule = READING_FAULTS.get(warning.code);
      if (rule) findings.push([{ ...warning, ...rule, ...(track !== undefined && { track }) }]);
      else context.diagnostics.warn(warning.code, warning.message, warning);
    }
  };
  const capture = new Diagnostics(context.diagnostics.input);
  const receptions = await readRecording({ ...context, diagnostics: capture });
  judge(capture);
  for (const { select: id, from, flow } of selectedTracks(receptions, context)) {
    const reading = new Diagnostics(context.diagnostics.input);
    try {
      tracks.push({ id, subtitles: (await receivedTrack(from, flow, reading)).subtitles });
    } catch (error) {
      if (!(error instanceof CuepackError) || error.code !== 'rtp-nothing-received') throw error;
      reading.warn(error.code, error.message);
    }
    if (!checked.has(from)) {
      findings.push(checkPackets(placeInTime(from, new Diagnostics()).payloads, from.session.carriage, id));
    }
    checked.add(from);
    judge(reading, id);
  }
  return { findings: findings.flat(), tracks };
}
