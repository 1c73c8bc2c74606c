import { placeInTime, type TimedPayload } from '../../../containers/rtp/receive/programme-time.js';
import type { Reception } from '../../../containers/rtp/receive/receiver.js';
import { unitsIn } from '../../../containers/rtp/receive/unpack-units.js';
import { endpointName, type Carriage } from '../../../containers/rtp/session.js';
import type { ReadContext } from '../../../formats/format.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import { toSeconds } from '../../../model/time.js';
import { ttuSize, type Ttu } from '../../../text-stream/ttu.js';
import type { Description } from '../container.js';
import { summarise } from '../cue-summary.js';
import { selectedTracks, type FlowChoice } from './choices.js';
import { readRecording } from './recording.js';
import { receivedTrack } from './tracks.js';

export async function inspectRecording(context: ReadContext): Promise<Description> {
  const chosen = selectedTracks(await readRecording(context), context);
  const sessions: Description[] = [];
  for (const reception of new Set(chosen.map(({ from }) => from))) {
    const tracks = chosen.filter(({ from }) => from === reception);
    sessions.push(await describeSession(reception, tracks, context.diagnostics));
  }
  return { format: 'rtp', sessions };
}

async function describeSession(
  reception: Reception,
  chosen: readonly FlowChoice<Reception>[],
  diagnostics: Diagnostics,
): Promise<Description> {
  const { session, ssrc, packets, saidBye } = reception;
  const { carriage, payloadType, clock, own } = session;
  const { payloads } = placeInTime(reception, new Diagnostics());
  const tracks: Description[] = [];
  for (const { select, flow } of chosen) {
    const { contentId, language, role, label, geometry } = flow;
    const received = payloads.length > 0 ? await receivedTrack(reception, flow, diagnostics) : undefined;
    tracks.push({
      select,
      contentId,
      language,
      role,
      label,
      geometry,
      cues: received?.subtitles.cues.map(summarise) ?? [],
    });
  }
  return {
    ...{ address: endpointName(session), payload: carriage.format, payloadType, clock, ssrc },
    duration: own && toSeconds(own.duration),
    parameters: describeCarriage(carriage),
    ...{ packets, saidBye },
    payloads: payloads.map((payload) => describePayload(payload, carriage)),
    tracks,
  };
}

function describeCarriage(carriage: Carriage): Description {
  if (carriage.format === 'richmedia+xml') return Object.fromEntries(carriage.parameters);
  const { width, height, scene, layer, descriptions } = carriage.config;
  return {
    ...{ width, height, x: scene?.x, y: scene?.y, layer: 0 - layer },
    descriptions: descriptions.map(({ index, data }) => ({ index, bytes: data.length })),
  };
}

const describePayload = (payload: TimedPayload, { format }: Carriage): Description => ({
  time: toSeconds(payload.time),
  marker: payload.marker,
  bytes: payload.data.length,
  ...(format !== 'richmedia+xml' && { ttus: unitsIn(payload).map(describeUnit) }),
});

function describeUnit(unit: Ttu): Description {
  const { body, ...fields } = unit;
  return { ...fields, bytes: ttuSize(unit) };
}
