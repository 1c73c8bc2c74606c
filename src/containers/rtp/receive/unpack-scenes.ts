import { TIMED_GRAPHICS, writeDimsEntry, type DimsConfiguration } from '../../../formats/graphics/dims-entry.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Sample } from '../../../model/sample.js';
import { add, earlier, formatClock, OPEN_END, type Interval } from '../../../model/time.js';
import { LAST_DURATION } from '../../../text-stream/receive.js';
import { COUNTER_WRAP, joinScenes, type ReceivedScene } from '../dims-payload.js';
import type { Parameters } from '../sdp/sdp-parameters.js';
import type { Session } from '../session.js';
import { holeCounter, type UnpackedFlow } from './losses.js';
import type { TimedPayload } from './programme-time.js';

/** The format parameters of `video/richmedia+xml` (3GPP TS 26.142, 11.1), and GPAC's for compression. */
export const dimsParameters = ({ profile, level, textEncoding, contentCoding }: DimsConfiguration): Parameters =>
  new Map([
    ['Version-profile', String(profile)],
    ['Level', String(level)],
    ['stream-type', 'primary'],
    ['contains-redundant', 'normal'],
    ['text-encoding', textEncoding],
    ...(contentCoding === '' ? [] : [['content-coding', contentCoding] as const]),
  ]);

function configurationOf(parameters: Parameters): DimsConfiguration {
  const byte = (name: string, usual: number): number => Number(parameters.get(name)) & 0xff || usual;
  const name = (parameter: string): string | undefined => /[\w.:-]+/.exec(parameters.get(parameter) ?? '')?.[0];
  return {
    profile: byte('version-profile', TIMED_GRAPHICS.profile),
    level: byte('level', TIMED_GRAPHICS.level),
    textEncoding: name('text-encoding') ?? 'UTF-8',
    contentCoding: name('content-coding') ?? '',
  };
}

/** A DIMS session as a `dims` track. Scenes have no durations: each lasts until the next. */
export function unpackScenes(
  payloads: readonly TimedPayload[],
  { own, clock, flows }: Session,
  parameters: Parameters,
  diagnostics: Diagnostics,
): UnpackedFlow {
  const scenes = joinScenes(payloads);
  const holesIn = holeCounter(payloads, payloads);
  const mayHideScene = (stretch: Interval, scene: ReceivedScene, next: ReceivedScene): boolean => {
    const holes = holesIn(stretch);
    // Each of cuepack's scenes counts, so its counter tells a lost scene from a lost repeat.
    const follows = own !== undefined && next.counter === (scene.counter + 1) % COUNTER_WRAP;
    return holes >= (follows ? COUNTER_WRAP : 1);
  };
  const samples: Sample[] = [];
  const doubtful: Interval[] = [];
  for (const [position, scene] of scenes.entries()) {
    const { time: start, data } = scene;
    const next = scenes[position + 1];
    // cuepack clears the screen at the programme's end.
    if (!next && start === own?.duration) break;
    if (!data) {
      diagnostics.warn('dims-scene-lost', `at ${formatClock(start)}, a scene lacks pieces; dropped`);
      continue;
    }
    const end = next?.time ?? earlier(add(start, LAST_DURATION), own && start < own.duration ? own.duration : OPEN_END);
    samples.push({ start, end, data });
    if (next ? mayHideScene({ start, end }, scene, next) : own) doubtful.push({ start, end });
    else if (!next) {
      diagnostics.warn(
        'dims-last-duration-unknown',
        `at ${formatClock(start)}, the last scene has no end; it is given 4 s`,
      );
    }
  }
  const descriptions = [writeDimsEntry(configurationOf(parameters))];
  const format = { codec: 'dims', handler: 'sdsm', descriptions, timescale: clock, geometry: flows[0]?.geometry };
  return { track: { ...format, samples, cuts: [] }, doubtful, holesIn };
}
