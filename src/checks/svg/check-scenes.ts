// The restrictions of 3GPP TS 26.430, 5.2, and its Level 5 limits (5.10, Table 1), segment by segment.
import { scenesOf, type TimedScene } from '../../codecs/dims/scenes.js';
import { EMPTY_SCENE, sceneUnit, UNIT_OVERHEAD_BYTES } from '../../formats/graphics/dims-units.js';
import { SCENE_RULES, sceneFaults } from '../../formats/graphics/scene-rules.js';
import { inScene, parseScene } from '../../formats/graphics/scene.js';
import type { CueImage } from '../../model/cue.js';
import { Diagnostics } from '../../model/diagnostics.js';
import { formatClock, toSeconds, ZERO } from '../../model/time.js';
import { screensBySegment, type Screen, type SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { measureScene, NO_MEASURES } from './measures.js';
import type { SceneMeasures, SvgSegment, SvgVerdict, SvgViolation } from './verdict.js';

const STANDARD = '3GPP TS 26.430';
const LEVEL_CLAUSE = `${STANDARD}, 5.10`;
const MOST_BITS_PER_SECOND = 200_000;
/** A scene may have thousands of one fault, and is reported in every segment that it shows in. */
const LISTED_PER_CODE = 10;

const LIMITS: readonly { measure: keyof SceneMeasures; code: string; most: number; what: string }[] = [
  { measure: 'pathSegments', code: 'svg-path-segments', most: 3000, what: 'path segments' },
  { measure: 'textBytes', code: 'svg-text-size', most: 10_000, what: 'bytes of text' },
  { measure: 'dashArray', code: 'svg-dash-array', most: 16, what: 'numbers in a dash array' },
  { measure: 'gradientStops', code: 'svg-gradient-stops', most: 32, what: 'stops in a gradient' },
  { measure: 'nodes', code: 'svg-dom-size', most: 20, what: 'elements' },
];

type Fault = Omit<SvgViolation, 'time' | 'input'>;

interface Judged {
  readonly measures: SceneMeasures;
  readonly faults: readonly Fault[];
  /** Of its sample. */
  readonly bytes: number;
}

/** Judges a track as `dims` would carry it: a scene is sent again in every segment that it shows in. */
export function checkScenes(track: TextTrack, plan: SegmentPlan): SvgVerdict {
  const known = new Map<Uint8Array, Judged>();
  const judge = ({ image }: TimedScene): Judged => {
    const judged = known.get(image.data) ?? judgeScene(image);
    known.set(image.data, judged);
    return judged;
  };
  const scenes = scenesOf(track, plan.timescale, new Diagnostics(track.input));
  const segments = Array.from(screensBySegment(scenes, plan), (screens, at) => judgeSegment(screens, at + 1, judge));
  return { pass: segments.every(({ pass }) => pass), segments };
}

function judgeScene(image: CueImage): Judged {
  const scene = parseScene(image.data);
  const measures = measureScene(scene);
  const faults: Fault[] = [];
  const counts = new Map<string, number>();
  for (const fault of sceneFaults(scene)) {
    const { level, clause } = SCENE_RULES[fault.code];
    const count = (counts.get(fault.code) ?? 0) + 1;
    counts.set(fault.code, count);
    const severity = level === 'warning' ? level : 'error';
    if (count <= LISTED_PER_CODE) faults.push({ ...fault, severity, clause: `${STANDARD}, ${clause}` });
  }
  for (const { measure, code, most, what } of LIMITS) {
    if (measures[measure] <= most) continue;
    const isAdvice = measure === 'nodes';
    const message = `the scene has ${measures[measure]} ${what}, and Level 5 ${isAdvice ? 'recommends' : 'allows'} at most ${most}; simplify it`;
    faults.push({ code, severity: isAdvice ? 'warning' : 'error', message, clause: LEVEL_CLAUSE });
  }
  return { measures, faults, bytes: UNIT_OVERHEAD_BYTES + sceneUnit(image).body.length };
}

function judgeSegment(
  screens: readonly Screen<TimedScene>[],
  number: number,
  judge: (scene: TimedScene) => Judged,
): SvgSegment {
  const [start, end] = [toSeconds(screens[0]?.start ?? ZERO), toSeconds(screens.at(-1)?.end ?? ZERO)];
  const violations: SvgViolation[] = [];
  const exceed = (code: string, message: string, time: number): unknown =>
    violations.push({ code, severity: 'error', message, clause: LEVEL_CLAUSE, time });
  const peaks = { ...NO_MEASURES };
  let bytes = screens.filter(({ cues }) => cues.length === 0).length * (UNIT_OVERHEAD_BYTES + EMPTY_SCENE.length);
  for (const scene of new Set(screens.flatMap(({ cues }) => cues))) {
    const judged = judge(scene);
    bytes += judged.bytes;
    for (const { measure } of LIMITS) peaks[measure] = Math.max(peaks[measure], judged.measures[measure]);
    const time = Math.max(toSeconds(scene.start), start);
    for (const { severity, clause, ...fault } of judged.faults) {
      violations.push({ ...inScene(scene.image, scene.start, fault), severity, clause, time });
    }
  }
  const crowded = screens.find(({ cues }) => cues.length > 1);
  if (crowded) {
    const message = `${crowded.cues.length} scenes show together at ${formatClock(crowded.start)}, and Level 5 allows one`;
    exceed('svg-simultaneous-scenes', message, toSeconds(crowded.start));
  }
  // A programme's last segment may be as short as a frame, and a rate means little over less than a second.
  const bitsPerSecond = Math.ceil((8 * bytes) / Math.max(end - start, 1));
  if (bitsPerSecond > MOST_BITS_PER_SECOND) {
    const message = `the segment's scenes take ${bitsPerSecond} bit/s, and Level 5 allows ${MOST_BITS_PER_SECOND}; compress or simplify them`;
    exceed('svg-bitrate', message, start);
  }
  const pass = violations.every(({ severity }) => severity !== 'error');
  return { number, start, end, pass, bitsPerSecond, ...peaks, violations };
}
