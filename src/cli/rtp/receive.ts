import path from 'node:path';
import * as z from 'zod';
import type { Sources } from '../../bytes/source.js';
import type { Endpoint, Flow, Session } from '../../containers/rtp/session.js';
import { choose } from '../../formats/selection.js';
import { blaming, CuepackError, Diagnostics, type Warning } from '../../model/diagnostics.js';
import { toSeconds } from '../../model/time.js';
import { openInput, type OpenInput } from '../../packaging/inputs/open-input.js';
import { announcedTracks, flowsOf, recordedTracks } from '../../packaging/inputs/rtp/choices.js';
import { sessionsIn } from '../../packaging/inputs/rtp/recording.js';
import { receivedTrack } from '../../packaging/inputs/rtp/tracks.js';
import { loneTrack, type LoneTrack } from '../../packaging/read-track.js';
import { printProblems } from '../display/messages.js';
import { printJson } from '../display/terminal.js';
import { EXIT, usageError } from '../exit-status.js';
import { namedFile } from '../files/named-file.js';
import { outputFile, type OutputFileFlags } from '../files/output-file.js';
import type { InputFlags } from '../flags/flags.js';
import { oneInput } from '../flags/one-input.js';
import { checkedFlags, endpointFlag } from './flags.js';
import { interruptible } from './interrupt.js';
import { record, type Recording } from './record.js';

/** In the output's name, it stands for each track's number. */
const EACH_TRACK = '{track}';

/** Another file beside the output would fare no better. */
const WRITE_FAULTS = ['write-failed', 'storage-full'];

const receiveSettings = z.object({ timeout: z.number().min(0).max(604_800).default(30) });

export interface ReceiveFlags extends InputFlags, OutputFileFlags, z.input<typeof receiveSettings> {
  readonly sdp: string;
  readonly listen?: string;
}

/** A track that came, and the file for it. */
interface Delivery {
  readonly from: Recording;
  readonly flow: Flow;
  readonly output: string;
  readonly warnings?: readonly Warning[];
}

export async function run(flags: ReceiveFlags, sources: Sources): Promise<number> {
  // A name that says no format is refused before anything is recorded.
  outputFile(flags);
  const { timeout } = checkedFlags(receiveSettings, flags);
  const local = flags.listen === undefined ? undefined : endpointFlag('--listen', flags.listen, 0);
  const opened = await openInput(oneInput(flags.sdp, flags), sources, new Diagnostics());
  const announced = await sessionsIn(opened.source);
  const wantsAll = flags.output.includes(EACH_TRACK) && opened.select === undefined;
  const chosen = wantsAll ? undefined : choose(announcedTracks(announced.map((session) => ({ session }))), opened);
  const sessions = chosen ? [chosen.from.session] : announced;
  const outputFor = (select: string): string => flags.output.replaceAll(EACH_TRACK, select);
  // A live session cannot be had again, so a file that cannot be written has to show before it begins.
  await namedFile(outputFor(chosen?.select ?? '1')).probe();

  // The writing is inside, so that a second Ctrl-C cannot lose the recording.
  await interruptible(async (signal) => {
    const recordings = await record(local ? movedTo(local, sessions) : sessions, { timeout, signal });
    const deliveries = chosen
      ? recordings.map((from) => oneFlow(from, chosen.flow, outputFor(chosen.select)))
      : recordedTracks(recordings).map(({ from, flow, select }) => ({ from, flow, output: outputFor(select) }));
    await deliverAll(deliveries, opened, flags);
  });
  return EXIT.done;
}

/** Further sessions take the next even ports, as they do at the sender. */
function movedTo({ host, port: first }: Endpoint, sessions: readonly Session[]): Session[] {
  if (first + 2 * sessions.length > 0x10000)
    throw usageError(`--listen: ${sessions.length} pairs of ports do not fit from ${first} on`);
  return sessions.map((session, at) => {
    const port = first === 0 ? 0 : first + 2 * at;
    return { ...session, host, port, rtcpPort: port + 1 };
  });
}

/** Packets may show content ids that the SDP did not announce, and so that nobody could select. */
function oneFlow(from: Recording, announced: Flow, output: string): Delivery {
  const flows = flowsOf(from);
  const flow = flows.find(({ contentId }) => contentId === announced.contentId) ?? flows[0] ?? announced;
  const others = flows.filter((each) => each !== flow && !from.session.flows.includes(each));
  const warnings = others.map(({ contentId }) => ({
    code: 'rtp-content-skipped',
    message: `the session also has content id ${contentId}, which is not written; ${EACH_TRACK} in the output's name writes all`,
  }));
  return { from, flow, output, warnings };
}

/** One track's fault does not keep the others from being written. */
async function deliverAll(deliveries: readonly Delivery[], opened: OpenInput, flags: ReceiveFlags): Promise<void> {
  const results = [];
  const faults: unknown[] = [];
  for (const delivery of deliveries) {
    const name = deliveries.length > 1 ? `${opened.name} (for ${delivery.output})` : opened.name;
    const diagnostics = new Diagnostics(name);
    try {
      results.push(await blaming(name, () => deliver(delivery, { ...opened, name, diagnostics }, flags)));
    } catch (error) {
      printProblems(diagnostics.warnings, 'warning', 'the session');
      faults.push(error);
    }
  }
  printProblems(
    faults.slice(1).filter((fault) => fault instanceof CuepackError),
    'error',
    'the session',
  );
  if (faults.length > 0) throw faults[0];
  if (!flags.json) return;
  printJson({
    schemaVersion: 1,
    tracks: results.map(({ track }) => track),
    outputs: results.map(({ output }) => output),
    warnings: results.flatMap(({ warnings }) => warnings),
  });
}

async function deliver({ from, flow, output, warnings = [] }: Delivery, opened: OpenInput, flags: ReceiveFlags) {
  const { diagnostics } = opened;
  const file = outputFile({ ...flags, output, json: false });
  for (const { code, message } of [...from.warnings, ...warnings]) diagnostics.warn(code, message);
  const { subtitles, gaps } = await receivedTrack(from, flow, diagnostics);
  const lone = loneTrack(opened, subtitles, { needsLanguage: file.hasLanguage });
  await file.write(lone).catch((error: unknown) => rescue(lone, output, error));
  const { id, input, format, language, cues } = lone.track;
  const missing = gaps.map(({ start, end }) => ({ start: toSeconds(start), end: toSeconds(end) }));
  const rtp = { ended: from.ended, contentId: flow.contentId, packets: from.packets, gaps: missing };
  return {
    track: { id, input, format, language, cues: cues.length, rtp },
    output: { type: flags.format ?? path.extname(output).slice(1).toLowerCase(), path: output },
    warnings: diagnostics.warnings,
  };
}

/** What the asked format cannot hold is kept in a 3GP file, which holds whatever RTP carries. */
async function rescue(lone: LoneTrack, output: string, error: unknown): Promise<never> {
  if (output === '-' || !(error instanceof CuepackError) || WRITE_FAULTS.includes(error.code)) throw error;
  const kept = `${output}.3gp`;
  await outputFile({ output: kept }).write({ ...lone, diagnostics: new Diagnostics() });
  throw new CuepackError(error.code, `${error.message}; the recording is kept as ${kept}`, { cause: error });
}
