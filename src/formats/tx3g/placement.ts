import { clamp } from '../../model/clamp.js';
import type { Placement } from '../../model/cue.js';
import type { TrackGeometry } from '../../model/sample.js';
import { DisplayFlag, hasFlag, Justification, type TextBox, type TextDescription } from './description.js';

type Anchor = NonNullable<Placement['anchor']>;

/** A track much wider than any picture is a strip, whose place on the picture is not known. */
export const coversPicture = (geometry?: TrackGeometry): geometry is TrackGeometry =>
  geometry !== undefined && geometry.width > 0 && geometry.width <= 3 * geometry.height;

/** A box that is flush with one side of the default box, or with both, and which side that is. */
function columnSide(box: TextBox, whole: TextBox): number | 'both' | undefined {
  if (box.left < whole.left || box.right > whole.right) return undefined;
  if (box.left === whole.left) return box.right === whole.right ? 'both' : Justification.start;
  return box.right === whole.right ? Justification.end : undefined;
}

/** A low box at the top, middle or bottom of the default one only says where the lines sit. */
function bandAnchor(box: TextBox, whole: TextBox): Anchor | undefined {
  const [above, below] = [box.top - whole.top, whole.bottom - box.bottom];
  if (Math.min(above, below) < 0 || above + below < (whole.bottom - whole.top) / 2) return undefined;
  if (above === 0) return 'top';
  if (below === 0) return 'bottom';
  return Math.abs(above - below) <= 1 ? 'middle' : undefined;
}

/** Where a sample's text sits, from its description and its `tbox`. */
export function readPlacement(
  description: TextDescription,
  box: TextBox | undefined,
  geometry: TrackGeometry | undefined,
): Placement | undefined {
  const vertical = hasFlag(description, DisplayFlag.verticalText);
  const { horizontalJustification, verticalJustification } = description;
  // Vertical lines run down, and follow each other from the right.
  const across = vertical ? horizontalJustification : verticalJustification;
  const first = vertical ? Justification.end : Justification.start;
  const justified: Anchor = across === Justification.center ? 'middle' : across === first ? 'top' : 'bottom';
  const side = box && !vertical ? columnSide(box, description.box) : undefined;
  const band = box && side !== undefined ? bandAnchor(box, description.box) : undefined;
  const along = band && side !== 'both' ? side : vertical ? verticalJustification : horizontalJustification;
  const anchor = band ?? (box || coversPicture(geometry) || vertical ? justified : 'bottom');
  const fraction = (pixels: number, whole: number): number => clamp(pixels / whole, 0, 1);
  const placement: Placement = {
    ...(box &&
      !band &&
      coversPicture(geometry) &&
      box.right > box.left &&
      box.bottom > box.top && {
        area: {
          left: fraction(box.left, geometry.width),
          top: fraction(box.top, geometry.height),
          width: fraction(box.right - box.left, geometry.width),
          height: fraction(box.bottom - box.top, geometry.height),
        },
      }),
    ...(along === Justification.start && { align: 'left' }),
    ...(along === Justification.end && { align: 'right' }),
    ...(anchor !== 'bottom' && { anchor }),
    ...(vertical && { vertical: 'rl' }),
  };
  return Object.keys(placement).length > 0 ? placement : undefined;
}
