import { TIMED_GRAPHICS, writeDimsEntry } from '../../formats/graphics/dims-entry.js';
import {
  EMPTY_SCENE,
  isCompressed,
  LARGEST_BODY_BYTES,
  sceneUnit,
  writeDimsSample,
} from '../../formats/graphics/dims-units.js';
import { isGraphics, modifiersUsed } from '../../formats/graphics/document.js';
import { regionOf } from '../../formats/graphics/region.js';
import { isAnimated, SCENE_RULES, sceneFaults } from '../../formats/graphics/scene-rules.js';
import { inScene, parseScene } from '../../formats/graphics/scene.js';
import { isScene } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Sample } from '../../model/sample.js';
import { formatClock } from '../../model/time.js';
import { screensBySegment, type Screen } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import type { Encoder } from '../codec.js';
import { scenesOf, type TimedScene } from './scenes.js';

const SILENCE = writeDimsSample(sceneUnit({ data: EMPTY_SCENE }));

interface PackedScene {
  readonly data: Uint8Array;
  readonly compressed: boolean;
  readonly animated: boolean;
}

/** SVG-based timed graphics (3GPP TS 26.430, 5): each sample is one unit, which holds a whole scene. */
export const encodeDims: Encoder = (track, plan, diagnostics) => {
  refuseText(track, diagnostics);
  warnOfLosses(track, diagnostics);
  const packed = new Map<Uint8Array, PackedScene>();
  let previous: TimedScene | undefined;

  const toSample = (screen: Screen<TimedScene>): Sample => {
    const {
      start,
      end,
      cues: [scene],
    } = screen;
    if (!scene) return { start, end, data: SILENCE };
    refuseOverlap(screen, diagnostics);
    const unit = packed.get(scene.image.data) ?? pack(scene, diagnostics);
    packed.set(scene.image.data, unit);
    if (unit.animated && scene === previous) {
      const message = 'an animated scene crosses a segment edge, where its time starts again from 0';
      diagnostics.once('dims-animation-restarts', message, { line: scene.sourceLine });
    }
    previous = scene;
    return { start, end, data: unit.data };
  };
  const scenes = scenesOf(track, plan.timescale, diagnostics);
  const segments = Array.from(screensBySegment(scenes, plan), (screens) => screens.map(toSample));

  const contentCoding = [...packed.values()].some(({ compressed }) => compressed) ? 'deflate' : '';
  return {
    codec: 'dims',
    codecs: 'dims',
    brands: [],
    handler: 'sdsm',
    timescale: plan.timescale,
    geometry: regionOf(track, diagnostics),
    descriptions: [writeDimsEntry({ ...TIMED_GRAPHICS, textEncoding: 'UTF-8', contentCoding })],
    segments: () => segments,
  };
};

function refuseText({ cues }: TextTrack, diagnostics: Diagnostics): void {
  const text = cues.find(({ lines }) => lines.length > 0);
  if (!text) return;
  const message = 'the track holds text, and dims carries only SVG scenes and pictures; use tigr, or a codec for text';
  throw diagnostics.error('codec-needs-scenes', message, { line: text.sourceLine });
}

function warnOfLosses({ cues, native }: TextTrack, diagnostics: Diagnostics): void {
  const lost = modifiersUsed(cues);
  if (isGraphics(native) && native.contentId !== 0) lost.push('the content id');
  if (cues.some(({ images }) => images?.some((image) => image.alt && isScene(image)))) {
    lost.push('the alternative text of scenes');
  }
  for (const feature of lost) diagnostics.once('feature-lost', `dims does not carry ${feature}`);
}

function refuseOverlap({ start, cues }: Screen<TimedScene>, diagnostics: Diagnostics): void {
  if (cues.length < 2) return;
  const message =
    `${cues.length} scenes show together at ${formatClock(start)}, and each scene of a track replaces the one before; ` +
    'end the earlier one there, or draw both in one scene';
  throw diagnostics.error('graphics-overlap', message, { line: cues.at(-1)?.sourceLine });
}

function pack({ image, start, sourceLine }: TimedScene, diagnostics: Diagnostics): PackedScene {
  const scene = parseScene(image.data);
  for (const fault of sceneFaults(scene)) {
    const { code, message, ...place } = inScene(image, start, fault);
    if (SCENE_RULES[fault.code].level === 'refused') throw diagnostics.error(code, message, place);
    diagnostics.once(code, message, place);
  }
  const unit = sceneUnit(image);
  if (unit.body.length > LARGEST_BODY_BYTES) {
    const message =
      `the scene at ${formatClock(start)} takes ${unit.body.length} bytes even compressed, and a DIMS unit holds ` +
      `at most ${LARGEST_BODY_BYTES}; simplify it, or use tigr for pictures`;
    throw diagnostics.error('dims-unit-too-large', message, { line: sourceLine });
  }
  return {
    data: writeDimsSample(unit),
    compressed: isCompressed(unit),
    animated: isAnimated(scene),
  };
}
