import type { SCROLL_DIRECTIONS } from '../../formats/tx3g/description.js';
import type { TrackGeometry } from '../../model/sample.js';

/** How text looks. Any of these makes a tx3g input be written afresh from its cues. */
export interface Tx3gLook {
  /** What style offsets count. The standard leaves characters beyond U+FFFF open. */
  readonly offsets?: 'utf-16' | 'code-points';
  /** How cues get another alignment than the track's commonest: roughly by a text box, or by a description each. */
  readonly alignment?: 'boxes' | 'descriptions';
  readonly font?: string;
  /** In pixels of the track. */
  readonly fontSize?: number;
  /** `#rrggbb` or `#rrggbbaa`. */
  readonly background?: string;
  readonly highlightColor?: string;
  readonly wrap?: boolean;
  readonly scroll?: {
    readonly mode: 'in' | 'out' | 'in-out';
    readonly direction?: (typeof SCROLL_DIRECTIONS)[number];
    /** Seconds for which the text stands still. */
    readonly delay?: number;
  };
}

export interface Tx3gOptions extends Tx3gLook, Partial<TrackGeometry> {
  readonly handler?: 'text' | 'sbtl';
  /** The samples will be measured and never written, so one that is too large to write is no error. */
  readonly measureOnly?: boolean;
}

const DEFAULT_GEOMETRY: TrackGeometry = { width: 1280, height: 720, x: 0, y: 0, layer: -1 };

export const geometryOf = (options: Tx3gOptions, base = DEFAULT_GEOMETRY): TrackGeometry => ({
  width: options.width ?? base.width,
  height: options.height ?? base.height,
  x: options.x ?? base.x,
  y: options.y ?? base.y,
  layer: options.layer ?? base.layer,
});

const LOOK = ['offsets', 'alignment', 'font', 'fontSize', 'background', 'highlightColor', 'wrap', 'scroll'] as const;

export const setsLook = (look: Tx3gLook): boolean => LOOK.some((key) => look[key] !== undefined);

export const parseColor = (hex: string): number => Number.parseInt(hex.slice(1).padEnd(8, 'f'), 16);
