import { rgba, type Rgba, type RunStyle } from '../../model/cue.js';
import { PLAIN } from '../grid/cells.js';

/** Spacing attributes (EN 300 706, 12.2): each takes a cell and shows as a space. Codes 0 to 7 set the text colour. */
export const Attribute = {
  Flash: 0x08,
  Steady: 0x09,
  EndBox: 0x0a,
  StartBox: 0x0b,
  DoubleHeight: 0x0d,
  DoubleWidth: 0x0e,
  DoubleSize: 0x0f,
  Conceal: 0x18,
  Escape: 0x1b,
  BlackBackground: 0x1c,
  NewBackground: 0x1d,
} as const;

export const Colour = { Black: 0, Blue: 4, White: 7 } as const;

/** A colour's three bits are red, green and blue, from the lowest. */
export const toRgba = (colour: number): Rgba => rgba(colour & 1 ? 255 : 0, colour & 2 ? 255 : 0, colour & 4 ? 255 : 0);

/** The colour nearest in hue, so that navy is blue and grey is white. */
export function nearestColour(color: Rgba): number {
  const channels = [color >>> 24, (color >> 16) & 0xff, (color >> 8) & 0xff];
  const brightest = Math.max(...channels);
  if (brightest < 64) return Colour.Black;
  return channels.reduce((bits, channel, index) => (channel > brightest * 0.55 ? bits | (1 << index) : bits), 0);
}

/** The style that the attributes so far have set in a row. White on black is the player's own, and is left unsaid. */
export class RowAttributes {
  style: RunStyle = PLAIN;
  doubleHeight = false;
  private colour: number = Colour.White;
  private background: number = Colour.Black;
  private flash = false;

  apply(code: number): void {
    if (code <= Colour.White) this.colour = code;
    else if (code === Attribute.NewBackground) this.background = this.colour;
    else if (code === Attribute.BlackBackground) this.background = Colour.Black;
    else if (code === Attribute.Flash || code === Attribute.Steady) this.flash = code === Attribute.Flash;
    else if (code === Attribute.DoubleHeight || code === Attribute.DoubleSize) this.doubleHeight = true;
    else return;
    this.style = {
      ...(this.colour !== Colour.White && { color: toRgba(this.colour) }),
      ...(this.background !== Colour.Black && { background: toRgba(this.background) }),
      ...(this.flash && { blink: true }),
    };
  }
}
