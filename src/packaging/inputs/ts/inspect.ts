import { hexCode, NULL_PID, PAT_PID } from '../../../containers/ts/packet.js';
import type { CarriedUnit } from '../../../containers/ts/read/access-units.js';
import { isPadded, type TsProgramme } from '../../../containers/ts/read/programme.js';
import { languageOf, natureOf } from '../../../containers/ts/stream-types.js';
import type { ProgramMap } from '../../../containers/ts/tables.js';
import { configOf } from '../../../containers/ts/text-signalling.js';
import type { ReadContext } from '../../../formats/format.js';
import { sampleText } from '../../../formats/tx3g/sample.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { toSeconds } from '../../../model/time.js';
import { StreamReceiver } from '../../../text-stream/receiver.js';
import { readTtus, TtuType, type FoundTtu } from '../../../text-stream/ttu.js';
import type { Description } from '../container.js';
import { summarise } from '../cue-summary.js';
import { describeSampleDescription } from '../sample-descriptions.js';
import { describeDescriptor } from './descriptors.js';
import { decodeTrack, otherChoices, readTsContents, trackChoice, type TsTextTrack } from './text.js';

/** A stream's programmes, PIDs and descriptors, the units and cues of its text, and what `select` can name. */
export async function inspectTs(context: ReadContext): Promise<Description> {
  const { diagnostics } = context;
  const { programmes, tracks } = await readTsContents(context);
  const others = await otherChoices({ ...context, programmes });
  const choices = [...tracks.map((track) => trackChoice(track, diagnostics)), ...others];
  const [first] = programmes;
  return {
    format: 'ts',
    packetBytes: first?.framing.stride,
    selectable: choices.map(({ select, summary }) => ({ select, summary })),
    pids: [...(first?.packetsByPid ?? [])].map(([pid, packets]) => ({ pid, packets, carries: useOf(pid, programmes) })),
    programmes: programmes.map(describeProgramme),
    tracks: [
      ...tracks.map((track) => describeTrack(track, diagnostics)),
      ...others.map((choice) => {
        const { format, language, role, cues } = choice.read();
        return { select: choice.select, format, language, role, cues: cues.map(summarise) };
      }),
    ],
  };
}

const FIXED_PIDS: Readonly<Record<number, string>> = {
  [PAT_PID]: 'PAT',
  0x01: 'CAT',
  0x10: 'NIT',
  0x11: 'SDT',
  0x12: 'EIT',
  0x14: 'TDT',
  [NULL_PID]: 'null packets',
};

function useOf(pid: number, programmes: readonly TsProgramme[]): string {
  const maps = programmes.flatMap(({ map, versions }) => [map, ...versions.map((version) => version.map)]);
  const uses = maps.flatMap(({ pmtPid, pcrPid, streams }) => [
    ...(pmtPid === pid ? ['PMT'] : []),
    ...streams.filter((stream) => stream.pid === pid).map((stream) => natureOf(stream).name),
    ...(pcrPid === pid ? ['PCR'] : []),
  ]);
  return FIXED_PIDS[pid] ?? ([...new Set(uses)].join(' and ') || 'unknown');
}

function describeProgramme(programme: TsProgramme): Description {
  const { map, versions, firstMap, originPts, duration, keyFrames, discontinuities } = programme;
  const later = versions.slice(1);
  return {
    number: map.number,
    ...(firstMap ? { pmtPid: map.pmtPid } : { guessed: 'the stream has no PAT and PMT' }),
    originPts,
    duration: toSeconds(duration),
    keyFrames: keyFrames.length,
    discontinuities,
    nullPackets: isPadded(programme),
    ...describeMap(map),
    ...(later.length > 0 && {
      laterVersions: later.map(({ map: version, offset }) => ({
        offset,
        number: version.number,
        ...describeMap(version),
      })),
    }),
  };
}

const describeMap = ({ version, pcrPid, descriptors, streams }: ProgramMap): Description => ({
  version,
  pcrPid,
  descriptors: descriptors.map(describeDescriptor),
  streams: streams.map((stream) => ({
    pid: stream.pid,
    streamType: stream.streamType,
    name: `${natureOf(stream).name} (${hexCode(stream.streamType)})`,
    language: languageOf(stream),
    descriptors: stream.descriptors.map(describeDescriptor),
  })),
});

function describeTrack(track: TsTextTrack, diagnostics: Diagnostics): Description {
  const { select, stream, programme, carriage, language, role, es, units } = track;
  const head = {
    select,
    format: '14496-17',
    programme: programme.map.number,
    pid: stream.pid,
    carriage,
    language,
    role,
  };
  try {
    const receiver = new StreamReceiver(configOf(track));
    for (const unit of units) receiver.receive(unit);
    return {
      ...head,
      fontStreamEsId: es?.dependsOnEsId,
      sampleDescriptions: receiver.descriptions.map(describeSampleDescription),
      accessUnits: units.map((unit) => describeUnit(unit, programme)),
      cues: decodeTrack(track, diagnostics).cues.map(summarise),
    };
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    diagnostics.warn(error.code, `track ${select}: ${error.message}`);
    return head;
  }
}

function describeUnit({ time, offset, data, arrivals }: CarriedUnit, programme: TsProgramme): Description {
  const arrived = programme.arrivals.known ? arrivals.at(-1)?.time : undefined;
  return {
    time: toSeconds(time),
    arrived: arrived === undefined ? undefined : toSeconds(arrived),
    offset,
    ttus: Array.from(readTtus(data), describeTtu),
  };
}

function describeTtu({ type, size, unit, fault }: FoundTtu): Description {
  if (!unit) return { type, bytes: size, skipped: fault ?? 'reserved type' };
  const { body, contentId, ...fields } = unit;
  const textBytes = unit.type === TtuType.WholeSample ? unit.textBytes : body.length;
  return {
    ...fields,
    bytes: size,
    ...('utf16' in unit && { text: sampleText({ utf16: unit.utf16, body, textBytes }) }),
  };
}
