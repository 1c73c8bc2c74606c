import { runHtdOnArrivals } from '../../../checks/htd/arrivals.js';
import { streamFindings } from '../../../checks/htd/stream-faults.js';
import { findingsAmong } from '../../../checks/reading-faults.js';
import { checkWithinProgramme } from '../../../checks/ts/after-programme.js';
import { TsFindings } from '../../../checks/ts/findings.js';
import { checkTeletextTiming } from '../../../checks/ts/teletext-timing.js';
import { checkTransport } from '../../../checks/ts/transport.js';
import { pidName } from '../../../containers/ts/packet.js';
import { readPes } from '../../../containers/ts/read/demux.js';
import type { TsProgramme } from '../../../containers/ts/read/programme.js';
import { natureOf } from '../../../containers/ts/stream-types.js';
import { configOf } from '../../../containers/ts/text-signalling.js';
import type { ReadContext } from '../../../formats/format.js';
import { CuepackError, describeProblem, Diagnostics, type Warning } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import { earlier, fromSeconds, later, MILLISECOND, ZERO } from '../../../model/time.js';
import type { TextConfig } from '../../../text-stream/config.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import { regularPlan } from '../../plan.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { decodeTrack, otherChoices, readTsContents, type TsTextTrack } from './text.js';

/** A transport stream has no segments of its own; verdicts come in stretches of this length. */
const STRETCH = fromSeconds(4);

/** What reading warns of and a check has to count as a finding. */
const READING_FAULTS = ['ts-data-lost', 'ts-text-undescribed', 'ts-text-untimed', 'ts-timestamp-stray'] as const;

/** What reading warns of and the checks of the packet layer find for themselves. */
const FOUND_IN_TRANSPORT = ['ts-cut-packet', 'ts-sync-lost', 'ts-clock-jump'];

export async function checkTs(context: ReadContext): Promise<ContainerCheck> {
  const { source, diagnostics } = context;
  const findings = new TsFindings(source.name);
  const reading = new Diagnostics(source.name);
  const { programmes, tracks } = await readTsContents({ ...context, diagnostics: reading });
  await checkTransport(source, programmes, findings);
  await checkTeletext({ ...context, diagnostics: reading }, programmes, findings);
  // Each pass over the file meets the same faults again.
  const met = new Set<string>();
  const isNew = (warning: Warning): boolean =>
    !FOUND_IN_TRANSPORT.includes(warning.code) && met.size < met.add(describeProblem(warning)).size;
  for (const warning of reading.warnings.filter(isNew)) {
    const rule = READING_FAULTS.find((each) => each === warning.code);
    if (rule) findings.add(rule, warning.message, { offset: warning.offset ?? 0 });
    else diagnostics.warn(warning.code, warning.message, warning);
  }
  const searching = new Diagnostics(source.name);
  const others = await otherChoices({ ...context, programmes, diagnostics: searching });
  const otherTracks = others.map((choice) => ({ id: choice.select, subtitles: choice.read() }));
  for (const warning of searching.warnings.filter(isNew)) diagnostics.warn(warning.code, warning.message, warning);
  const textFindings: Finding[][] = [];
  const checked: TrackToCheck[] = [];
  for (const track of tracks) {
    for (const unit of track.units) checkWithinProgramme(track.stream.pid, unit, track.programme, findings);
    const config = readableConfig(track, findings);
    if (!config) continue;
    textFindings.push(streamFindings(config, track.units, track.select));
    const decoding = new Diagnostics(source.name);
    checked.push(judged(track, config, decoding));
    textFindings.push(findingsAmong(decoding.warnings, diagnostics).map((each) => ({ ...each, track: track.select })));
  }
  return { findings: [findings.all, ...textFindings].flat(), tracks: [...checked, ...otherTracks] };
}

function readableConfig(track: TsTextTrack, findings: TsFindings): TextConfig | undefined {
  try {
    return configOf(track);
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    const place = { offset: track.programme.firstMap?.offset ?? 0, track: track.select };
    findings.add('ts-text-unreadable', `${pidName(track.stream.pid)}: ${error.message}`, place);
    return undefined;
  }
}

/** Without a PCR there are no arrival times, and the samples alone are judged. */
function judged(track: TsTextTrack, config: TextConfig, diagnostics: Diagnostics): TrackToCheck {
  const { select: id, programme, units } = track;
  const subtitles = decodeTrack(track, diagnostics);
  if (!programme.arrivals.known) return { id, subtitles };
  const end = [programme.duration, subtitles.end ?? ZERO].reduce(later, MILLISECOND);
  return { id, subtitles, htd: runHtdOnArrivals(config, units, regularPlan(earlier(end, LONGEST_PROGRAMME), STRETCH)) };
}

async function checkTeletext(
  { source, diagnostics }: ReadContext,
  programmes: readonly TsProgramme[],
  findings: TsFindings,
): Promise<void> {
  const owners = new Map(
    programmes.flatMap((programme) =>
      programme.streams
        .filter((stream) => natureOf(stream).name === 'teletext')
        .map(({ pid }) => [pid, programme] as const),
    ),
  );
  if (owners.size === 0) return;
  for await (const pes of readPes(source, owners.keys(), diagnostics)) {
    const programme = owners.get(pes.pid);
    if (programme) checkTeletextTiming(pes, programme, findings);
  }
}
