import type { Diagnostics } from '../../model/diagnostics.js';
import type { TrackGeometry } from '../../model/sample.js';
import {
  DisplayFlag,
  Justification,
  SCROLL_DIRECTION_SHIFT,
  type StyleRecord,
  type TextDescription,
} from '../tx3g/description.js';
import { WHITE } from '../tx3g/runs.js';
import type { XmlElement } from '../xml/tree.js';
import { Attributes, childrenNamed } from './values.js';

const PLAIN_STYLE: StyleRecord = { start: 0, end: 0, fontId: 1, face: 0, size: 18, color: WHITE };
const { scrollIn, scrollOut, someForced, allForced } = DisplayFlag;

/** What is left out has GPAC's default. */
export function readHeader(
  header: XmlElement,
  diagnostics: Diagnostics,
): { geometry: TrackGeometry; descriptions: TextDescription[] } {
  const attributes = new Attributes(header, diagnostics);
  const geometry = {
    width: attributes.integer('width', 0, 0x7fff) ?? 400,
    height: attributes.integer('height', 0, 0x7fff) ?? 60,
    x: attributes.signed16('translation_x') ?? 0,
    y: attributes.signed16('translation_y') ?? 0,
    layer: attributes.signed16('layer') ?? 0,
  };
  const listed = childrenNamed(header, 'TextSampleDescription');
  const elements = listed.length > 0 ? listed : [{ ...header, attributes: [], children: [] }];
  return { geometry, descriptions: elements.map((element) => readDescription(element, geometry, diagnostics)) };
}

function readDescription(
  element: XmlElement,
  { width, height }: TrackGeometry,
  diagnostics: Diagnostics,
): TextDescription {
  const attributesOf = (each: XmlElement): Attributes => new Attributes(each, diagnostics);
  const attributes = attributesOf(element);
  const flag = (name: string, bit: number): number => attributes.choice(name, { yes: bit, no: 0 }) ?? 0;
  const direction = attributes.choice('scrollMode', { credits: 0, marquee: 1, down: 2, right: 3 }) ?? 0;
  const [box] = childrenNamed(element, 'TextBox').map((each) => attributesOf(each).box());
  const [style = PLAIN_STYLE] = childrenNamed(element, 'Style').map((each) => attributesOf(each).style(PLAIN_STYLE));
  const fonts = childrenNamed(element, 'FontTable')
    .flatMap((table) => childrenNamed(table, 'FontTableEntry'))
    .map(attributesOf)
    .map((entry) => ({ id: entry.integer('fontID', 0, 0xffff) ?? 1, name: entry.text('fontName') ?? 'Serif' }));
  if (fonts.length > 0xffff) {
    throw diagnostics.error('ttxt-invalid', 'a font table holds at most 65,535 fonts', { line: element.line });
  }
  const { start, center, end } = Justification;
  return {
    displayFlags:
      flag('verticalText', DisplayFlag.verticalText) |
      flag('fillTextRegion', DisplayFlag.fillRegion) |
      flag('continuousKaraoke', DisplayFlag.continuousKaraoke) |
      (attributes.choice('forced', { no: 0, yes: someForced, all: someForced | allForced }) ?? 0) |
      (attributes.choice('scroll', { none: 0, in: scrollIn, out: scrollOut, inout: scrollIn | scrollOut }) ?? 0) |
      (direction << SCROLL_DIRECTION_SHIFT),
    horizontalJustification: attributes.choice('horizontalJustification', { left: start, center, right: end }) ?? start,
    verticalJustification: attributes.choice('verticalJustification', { top: start, center, bottom: end }) ?? end,
    background: attributes.color('backColor') ?? 0,
    box: box && box.bottom > box.top && box.right > box.left ? box : { top: 0, left: 0, bottom: height, right: width },
    style: { ...style, start: 0, end: 0 },
    fonts: fonts.length > 0 ? fonts : [{ id: style.fontId, name: 'Serif' }],
  };
}
