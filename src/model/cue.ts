import { add, OPEN_END, ZERO, type Flicks, type Interval } from './time.js';

/** A colour as 0xRRGGBBAA, unsigned. */
export type Rgba = number;

export const rgba = (red: number, green: number, blue: number, alpha = 255): Rgba =>
  ((red << 24) | (green << 16) | (blue << 8) | alpha) >>> 0;

/** What is absent is left to the player: plain white text, as a rule. */
export interface RunStyle {
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
  readonly strikethrough?: boolean;
  readonly blink?: boolean;
  readonly color?: Rgba;
  readonly background?: Rgba;
  readonly fontFamily?: string;
  /** Size relative to ordinary subtitle text, which is 1. */
  readonly fontScale?: number;
}

/** A stretch of one line in one style. `text` is plain: no markup, no escapes, no line break. */
export interface Run extends RunStyle {
  readonly text: string;
  /** The annotation that is shown over `text`. */
  readonly ruby?: string;
  readonly voice?: string;
  readonly language?: string;
  readonly link?: string;
  /** Karaoke: when this run is reached, on the cue's own timeline (not from the cue's start). */
  readonly karaoke?: Flicks;
}

export type Line = readonly Run[];

/** A rectangle in fractions of the picture's width and height, from its top left corner. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** Where text sits. What is absent has the usual value: centred, at the bottom of the picture, horizontal. */
export interface Placement {
  /** The room for the text; the whole picture, less the player's margins, when absent. */
  readonly area?: Area;
  /** Along a line. */
  readonly align?: 'left' | 'center' | 'right' | 'start' | 'end';
  /** Across the lines: where they sit in the area. In vertical text, `top` is the side of the first line. */
  readonly anchor?: 'top' | 'middle' | 'bottom';
  readonly vertical?: 'rl' | 'lr';
  readonly direction?: 'rtl';
}

export interface CueImage {
  /** `image/png`, `image/jpeg`, `image/gif`, or `image/svg+xml` for a scene. */
  readonly mediaType: string;
  /** A scene is in UTF-8. */
  readonly data: Uint8Array;
  readonly area?: Area;
  readonly alt?: string;
  /** The file that it came from, for messages. */
  readonly file?: string;
  /** Where a click leads, and a hint of that for the viewer. */
  readonly link?: { readonly url: string; readonly alt?: string };
  readonly scroll?: { readonly mode: 'in' | 'out' | 'in-out'; readonly direction: 'up' | 'left' | 'down' | 'right' };
  /** Seconds for which a picture that scrolls stands still. */
  readonly delay?: number;
  /** Whether a scene travels compressed. `data` never is. */
  readonly compressed?: boolean;
}

export const SCENE_TYPE = 'image/svg+xml';

export const isScene = (image: CueImage): boolean => image.mediaType === SCENE_TYPE;

/** A WebVTT cue as it was written, so that WebVTT to wvtt and back loses nothing. */
export interface WebVttOriginal {
  readonly settings: string;
  readonly payload: string;
  /** The NOTE blocks that came before the cue. */
  readonly notes?: readonly string[];
  /** How far the cue has moved since: add it to the timestamps inside `payload`. */
  readonly shift?: Flicks;
}

/** Something shown for a time. Whoever changes `lines` or `placement` removes `webvtt`. */
export interface Cue extends Interval {
  readonly lines: readonly Line[];
  readonly id?: string;
  readonly placement?: Placement;
  readonly images?: readonly CueImage[];
  readonly webvtt?: WebVttOriginal;
  /** The line of the input on which the cue begins, for messages. */
  readonly sourceLine?: number;
}

export const lineText = (line: Line): string => line.reduce((text, run) => text + run.text, '');

/** The words of a cue, without ruby annotations, with `\n` between lines. */
export const cueText = (cue: Pick<Cue, 'lines'>): string => cue.lines.map(lineText).join('\n');

export const plainLines = (text: string): Line[] =>
  text.split('\n').map((line) => (line === '' ? [] : [{ text: line }]));

/** Whether a cue would show nothing at all. */
export const isBlank = (cue: Cue): boolean =>
  !cue.images?.length && cue.lines.every((line) => line.every((run) => !/\S/.test(run.text + (run.ruby ?? ''))));

/** Moves a cue and every time inside it. */
export function shiftCue(cue: Cue, by: Flicks): Cue {
  if (by === 0) return cue;
  const shiftRun = (run: Run): Run => (run.karaoke === undefined ? run : { ...run, karaoke: add(run.karaoke, by) });
  return {
    ...cue,
    start: add(cue.start, by),
    end: cue.end === OPEN_END ? OPEN_END : add(cue.end, by),
    lines: cue.lines.map((line) => line.map(shiftRun)),
    ...(cue.webvtt && { webvtt: { ...cue.webvtt, shift: add(cue.webvtt.shift ?? ZERO, by) } }),
  };
}
