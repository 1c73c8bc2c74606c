import { clamp } from '../../model/clamp.js';
import type { Placement } from '../../model/cue.js';
import { keypadPlacement } from '../text/keypad.js';
import type { EventText } from './overrides.js';
import type { Row, Script } from './script.js';
import { numberOf, type Style } from './style.js';

export interface Resolution {
  readonly width: number;
  readonly height: number;
}

/** Margins up to this share of the picture only keep text off the edge, which every player does for itself. */
const USUAL_MARGIN = 0.12;
/** The least room left for text whose anchor is at or beyond the far edge of the picture. */
const LEAST_ROOM = 0.1;

const round = (fraction: number): number => Math.round(fraction * 100_000) / 100_000;

/** The size of the script's coordinate space. Renderers take 384 by 288, or 4:3 where one side is given. */
export function resolutionOf({ info }: Script): Resolution {
  const [width = 0, height = 0] = [numberOf(info.get('playresx')), numberOf(info.get('playresy'))];
  if (width > 0) return { width, height: height > 0 ? height : (width * 3) / 4 };
  return height > 0 ? { width: (height * 4) / 3, height } : { width: 384, height: 288 };
}

export function placementOf(event: Row, text: EventText, style: Style, { width, height }: Resolution): Placement {
  const { key = style.key, point } = text;
  const alongSide = ((key - 1) % 3) / 2;
  const acrossSide = 1 - Math.floor((key - 1) / 3) / 2;
  // An event's margin of 0 means the style's.
  const margin = (name: string, usual: number): number => (numberOf(event.field(name)) ?? 0) || usual;
  const left = clamp(margin('marginl', style.marginLeft) / width, 0, 1 - LEAST_ROOM);
  const right = clamp(margin('marginr', style.marginRight) / width, 0, 1 - LEAST_ROOM - left);
  const vertical = acrossSide === 0.5 ? 0 : margin('marginv', style.marginVertical) / height;
  if (!point && Math.max(left, right, vertical) <= USUAL_MARGIN) return keypadPlacement(key);

  const [x, w] = point ? roomAround(point[0] / width, alongSide) : [left, 1 - left - right];
  const marginEdge = acrossSide === 0.5 ? 0.5 : Math.abs(acrossSide - Math.max(0, vertical));
  const [y, h] = roomAround(point ? point[1] / height : marginEdge, acrossSide);
  return { area: { left: round(x), top: round(y), width: round(w), height: round(h) }, ...keypadPlacement(key) };
}

/** The longest stretch of the picture that has `at` at its start (`side` 0), middle (0.5) or end (1). */
function roomAround(at: number, side: number): [from: number, length: number] {
  const anchor = clamp(at, LEAST_ROOM * side, 1 - LEAST_ROOM * (1 - side));
  const length = side === 0 ? 1 - anchor : side === 1 ? anchor : 2 * Math.min(anchor, 1 - anchor);
  return [anchor - length * side, length];
}
