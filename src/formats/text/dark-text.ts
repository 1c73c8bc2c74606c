import type { Cue, Rgba, RunStyle } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';

const LIGHT_BOX: Rgba = 0xffffffcc;
/** With red, green and blue all below this, text cannot be read on black. */
const DARK = 0x50;

const needsLightBox = ({ color, background }: RunStyle): boolean =>
  background === undefined &&
  color !== undefined &&
  (color & 0xff) !== 0 &&
  [24, 16, 8].every((shift) => ((color >>> shift) & 0xff) < DARK);

/** For WebVTT and TTML, where text with no background of its own stands on a black box. */
export const backgroundOf = (style: RunStyle): Rgba | undefined =>
  needsLightBox(style) ? LIGHT_BOX : style.background;

export function warnOfDarkText({ lines, sourceLine }: Cue, diagnostics: Diagnostics): void {
  if (!lines.some((line) => line.some(needsLightBox))) return;
  const message = 'dark text would not show on the usual black box, so it was given a white one';
  diagnostics.once('background-added', message, { line: sourceLine });
}
