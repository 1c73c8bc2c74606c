/** What screens take to paint: from a TTML document, and from cues as they are written to IMSC. */
import { isVisible } from '../../formats/ttml/colors.js';
import type { TimedElement, TtmlDocument } from '../../formats/ttml/document.js';
import { BACKGROUND, FONT_FAMILY, FONT_SIZE } from '../../formats/ttml/house-style.js';
import { isdAt, isPresented, type Box } from '../../formats/ttml/isd.js';
import type { PlacedCue } from '../../formats/ttml/layout.js';
import { regionArea } from '../../formats/ttml/lengths.js';
import type { Run } from '../../model/cue.js';
import type { PaintedText, Painting } from './model.js';

/** Undefined where no region is presented. */
export function documentPainting(document: TtmlDocument, time: number): Painting | undefined {
  const texts: PaintedText[] = [];
  let backgroundArea = 0;
  const regions = isdAt(document, time).filter(isPresented);
  for (const { style, content } of regions) {
    const { values, hasBackground } = style;
    const painted = new Set<TimedElement>();
    const noteBackgrounds = (innermost: Box): void => {
      for (let box: Box | undefined = innermost; box; box = box.parent) {
        if (box.style.hasBackground && box.element.name !== 'br') painted.add(box.element);
      }
    };
    for (const { box, fragments } of content) {
      noteBackgrounds(box);
      for (const fragment of fragments) {
        const { glyphStyle, fontSize } = fragment.box.style;
        noteBackgrounds(fragment.box);
        texts.push({ text: fragment.text, glyphStyle, fontSize });
      }
    }
    const { width, height } = regionArea(values, document.canvas);
    backgroundArea += width * height * (painted.size + Number(hasBackground));
  }
  return regions.length > 0 ? { backgroundArea, texts } : undefined;
}

/** The same as `documentPainting` gives for the IMSC that these cues become, without writing and parsing it. */
export function cuePainting(cues: readonly PlacedCue[]): Painting | undefined {
  if (cues.length === 0) return undefined;
  const texts: PaintedText[] = [];
  let backgroundArea = 0;
  for (const { cue, region } of cues) {
    const area = region.area.width * region.area.height;
    for (const line of cue.lines) {
      for (const run of line) {
        if (run.text === '') continue;
        const fontSize = FONT_SIZE * (run.fontScale ?? 1);
        texts.push({ text: run.text, glyphStyle: glyphStyle(run, fontSize), fontSize });
        if (isVisible(run.background ?? BACKGROUND)) backgroundArea += area;
        if (!run.ruby) continue;
        texts.push({ text: run.ruby, glyphStyle: glyphStyle(run, fontSize / 2), fontSize: fontSize / 2 });
        backgroundArea += area;
      }
    }
  }
  return { backgroundArea, texts };
}

function glyphStyle(
  { bold, italic, underline, strikethrough, color = 0xffffffff, fontFamily = FONT_FAMILY }: Run,
  size: number,
): string {
  const face = (bold ? 1 : 0) + (italic ? 2 : 0) + (underline ? 4 : 0) + (strikethrough ? 8 : 0);
  const isPlain = face === 0 && color === 0xffffffff && fontFamily === FONT_FAMILY && size === FONT_SIZE;
  return isPlain ? '' : `${face}|${color}|${size}|${fontFamily}`;
}
