import { readDimsEntry, TIMED_GRAPHICS, type DimsConfiguration } from '../../formats/graphics/dims-entry.js';
import {
  EMPTY_SCENE,
  isCompressed,
  readDimsSample,
  SCENE_FLAGS,
  UnitFlag,
  type DimsUnit,
} from '../../formats/graphics/dims-units.js';
import { keepGraphics } from '../../formats/graphics/document.js';
import { trackRegion } from '../../formats/graphics/region.js';
import {
  inflateScene,
  inScene,
  inUtf8,
  LARGEST_SCENE_BYTES,
  parseScene,
  sceneTooLarge,
} from '../../formats/graphics/scene.js';
import { SCENE_TYPE, type Cue } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import type { Sample } from '../../model/sample.js';
import { formatClock } from '../../model/time.js';
import type { Decoder } from '../codec.js';
import { wholeSamples } from '../whole-samples.js';

/** Inflation could make a small track fill any memory, or take any time. */
const MOST_MIB = 256;
/** The header's two reserved bits are ignored (3GPP TS 26.430, 5.4). */
const KNOWN_FLAGS = SCENE_FLAGS | UnitFlag.redundant | UnitFlag.redundantExit;

/** A cue for each scene but the empty one. A damaged sample is dropped, with a warning. */
export const decodeDims: Decoder = (track, diagnostics) => {
  const configurations = track.descriptions.map(readDimsEntry);
  warnOfProfile(configurations, diagnostics);
  const cues: Cue[] = [];
  let [lostCues, total] = [0, 0];
  /** Whether the last cue lasts until this sample. */
  let showing = false;

  for (const sample of wholeSamples(track)) {
    const { start, end } = sample;
    try {
      const unit = sceneUnitOf(sample, diagnostics);
      if (!unit) {
        // Nothing replaces the scene, so it stays (5.6).
        const last = showing ? cues.pop() : undefined;
        if (last) cues.push({ ...last, end });
        continue;
      }
      showing = false;
      const data = sceneOf(unit, configurations[sample.description ?? 0], diagnostics);
      total += data.length;
      if (Buffer.compare(data, EMPTY_SCENE) === 0) continue;
      parseScene(data);
      showing = true;
      cues.push({
        start,
        end,
        lines: [],
        images: [{ mediaType: SCENE_TYPE, data, ...(isCompressed(unit) && { compressed: true }) }],
      });
    } catch (error) {
      if (!(error instanceof CuepackError)) throw error;
      if (error.code === 'limit-scene-size') total += LARGEST_SCENE_BYTES;
      diagnostics.warn('dims-sample-invalid', `${inScene({}, start, error).message}; dropped`);
      showing = false;
      lostCues++;
    }
    if (total > MOST_MIB * 2 ** 20) {
      throw diagnostics.error('limit-track-size', `the track's scenes inflate past the limit of ${MOST_MIB} MiB`);
    }
  }
  const kept = keepGraphics({ geometry: trackRegion(track.geometry), contentId: 0 }, cues);
  return { format: 'dims', cues, lostCues, end: track.samples.at(-1)?.end, ...kept };
};

function warnOfProfile(configurations: readonly DimsConfiguration[], diagnostics: Diagnostics): void {
  const other = configurations.find(({ profile }) => profile !== TIMED_GRAPHICS.profile);
  if (!other) return;
  const message = `the track has DIMS profile ${other.profile}, not 5, which is timed graphics; only its whole scenes are read`;
  diagnostics.warn('dims-profile', message);
}

/** The scene that a sample leaves on screen, which is its last. */
function sceneUnitOf({ start, data }: Sample, diagnostics: Diagnostics): DimsUnit | undefined {
  let scene: DimsUnit | undefined;
  for (const unit of readDimsSample(data)) {
    const at = `a unit at ${formatClock(start)}`;
    if ((unit.flags & UnitFlag.scene) === 0) {
      diagnostics.warn('dims-commands-ignored', `${at} holds scene commands, which timed graphics ignores`);
      continue;
    }
    if ((unit.flags & KNOWN_FLAGS) !== SCENE_FLAGS) {
      const header = unit.flags.toString(16).padStart(2, '0');
      diagnostics.warn(
        'dims-unit-header',
        `${at} has the header 0x${header}; timed graphics has 0x13, or 0x33 if compressed`,
      );
    }
    if (scene && Buffer.compare(scene.body, unit.body) !== 0) {
      diagnostics.warn('dims-scene-replaced', `${at} replaces an earlier scene of its sample, which is never shown`);
    }
    scene = unit;
  }
  return scene;
}

function sceneOf(unit: DimsUnit, configuration: DimsConfiguration | undefined, diagnostics: Diagnostics): Uint8Array {
  const { contentCoding = '', textEncoding = '' } = configuration ?? {};
  const compressed = isCompressed(unit);
  if (compressed && !/^(?:|deflate|gzip|zlib)$/i.test(contentCoding)) {
    throw new CuepackError(
      'svg-invalid',
      `it is compressed as ${JSON.stringify(contentCoding)}, not as deflate or gzip`,
    );
  }
  const plain = compressed ? inflateScene(unit.body) : unit.body;
  if (plain.length > LARGEST_SCENE_BYTES) throw sceneTooLarge();
  const data = inUtf8(plain, textEncoding || undefined);
  if (data !== plain) diagnostics.once('svg-recoded', 'scenes in another encoding are carried in UTF-8');
  return data;
}
