import { packScenes } from '../../../containers/rtp/dims-payload.js';
import { dimsParameters } from '../../../containers/rtp/receive/unpack-scenes.js';
import { CONTENT_IDS, type Flow } from '../../../containers/rtp/session.js';
import { asTextSamples, describesPictures } from '../../../containers/rtp/tigr-payload.js';
import { readDimsEntry } from '../../../formats/graphics/dims-entry.js';
import { readTigrEntry } from '../../../formats/graphics/tigr-entry.js';
import { blaming } from '../../../model/diagnostics.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { add, fromTicks } from '../../../model/time.js';
import type { IndexedDescription } from '../../../text-stream/config.js';
import { FIRST_OUT_OF_BAND_INDEX, LAST_OUT_OF_BAND_INDEX } from '../../../text-stream/description-window.js';
import { planEnd } from '../../plan.js';
import { flowOf, packTrack, type PackedMedia, type PackedUnits, type Packing, type TrackToSend } from './packing.js';

const MOST_LISTED = LAST_OUT_OF_BAND_INDEX - FIRST_OUT_OF_BAND_INDEX + 1;

/** A track of SVG scenes as a DIMS session. */
export async function packDims(scenes: TrackToSend, { plan, room }: Packing): Promise<PackedMedia> {
  // A scene lasts until the next, so the last one needs an empty one after it. One more tick of silence gives that.
  const edges = [...plan.edges, add(planEnd(plan), fromTicks(1, plan.timescale))];
  const encoded = await scenes.encode('dims', { ...plan, edges });
  const [description = Uint8Array.of()] = encoded.descriptions;
  return {
    carriage: { format: 'richmedia+xml', parameters: dimsParameters(readDimsEntry(description)) },
    flows: [{ ...flowOf(scenes.track), geometry: encoded.geometry }],
    bundles: [packScenes([...encoded.segments()].flat(), room)],
  };
}

interface Member extends TrackToSend {
  readonly encoded: EncodedTrack;
  /** The content id that the track itself has. */
  readonly wanted: number;
}

/** Tracks of pictures, in as few sessions as have content ids and description indices enough. */
export async function packTigr(tracks: readonly TrackToSend[], packing: Packing): Promise<PackedMedia[]> {
  const groups: Member[][] = [];
  let listed = 0;
  for (const each of tracks) {
    const encoded = await blaming(each.track.input, () => each.encode('tigr', packing.plan));
    const entries = encoded.descriptions.map(readTigrEntry);
    const kinds = entries.flatMap(({ configurations }) => configurations).length;
    let group = groups.at(-1);
    if (!group || group.length === CONTENT_IDS || listed + kinds > MOST_LISTED) {
      groups.push((group = []));
      listed = 0;
    }
    listed += kinds;
    group.push({ ...each, encoded, wanted: entries[0]?.contentId ?? 0 });
  }
  const sessions: PackedMedia[] = [];
  for (const group of groups) sessions.push(await packGroup(group, packing));
  return sessions;
}

async function packGroup(members: readonly Member[], packing: Packing): Promise<PackedMedia> {
  const taken = new Set(members.map(({ wanted }) => wanted));
  const descriptions: IndexedDescription[] = [];
  const flows: Flow[] = [];
  const packed: PackedUnits[] = [];
  for (const { track, diagnostics, encoded, wanted } of members) {
    let contentId = wanted;
    if (flows.some((flow) => flow.contentId === wanted)) {
      for (contentId = 0; taken.has(contentId);) contentId++;
      taken.add(contentId);
      diagnostics.warn(
        'rtp-content-id-changed',
        `an earlier track has content id ${wanted}, so this one is sent as ${contentId}`,
      );
    }
    const options = {
      format: 'timedgraphics',
      contentId,
      isPicture: describesPictures,
      listed: descriptions.length,
    } as const;
    // A picture is not text, and cannot be put into another encoding.
    const textStream = { ...packing.textStream, encoding: undefined };
    const units = await blaming(track.input, () =>
      packTrack(asTextSamples(encoded, contentId), { ...packing, textStream }, options),
    );
    descriptions.push(...units.config.descriptions);
    flows.push({ ...flowOf(track), contentId, geometry: encoded.geometry, copies: units.copies });
    packed.push(units);
  }
  const [first] = packed;
  if (!first) throw new RangeError('a session has no tracks');
  const carriage = { format: 'timedgraphics', config: { ...first.config, descriptions } } as const;
  return { carriage, flows, bundles: packed.map(({ bundles }) => bundles) };
}
