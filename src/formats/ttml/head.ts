import type { TtmlDocument } from './document.js';
import {
  childrenNamed,
  descendants,
  tag,
  tokens,
  without,
  writeAttributes,
  writeMarkup,
  type Markup,
} from './markup.js';
import { fontsOf, type ResourceList } from './resources.js';

/** Past this many characters, the head's metadata is not repeated in every segment. */
const REPEATED_METADATA = 2048;
/** What a document's meaning or conformance rests on. */
const ESSENTIAL = /^(?:ttp:|ttm:(?:agent|name|actor)$|ebuttm:conformsToStandard$)/;
const DEFINITIONS = new Set(['resources', 'styling', 'layout', 'animation']);

const section = (name: string, items: readonly string[]): string =>
  items.length === 0 ? '' : `<${name}>\n${items.join('\n')}\n</${name}>\n`;

export interface HeadContent {
  /** Written already. */
  readonly regions: readonly string[];
  /** The styles that the regions and the body refer to. */
  readonly styles: ReadonlySet<string>;
  readonly resources: ResourceList;
  readonly isWhole: boolean;
  readonly hasBody: boolean;
}

/** Writes a source document's `head` with just the definitions that some content needs. */
export class HeadWriter {
  private readonly metadata: string;
  private readonly segmentMetadata: string;
  private readonly initials: string;
  private readonly fonts: readonly Markup[];
  /** The last `styling` written, since one segment after another uses the same styles. */
  private last?: { key: string; styling: string };
  private readonly styles = new Map<string, { order: number; text: string; references: string[] }>();

  constructor(private readonly document: TtmlDocument) {
    const head = document.head ?? { name: 'head', attributes: {}, children: [], line: 0 };
    const described = without(head, (element) => DEFINITIONS.has(element.name));
    const isEssential = (element: Markup): boolean =>
      [element, ...descendants(element)].some(({ name }) => ESSENTIAL.test(name));
    const contentOf = (element: Markup): string => element.children.map(writeMarkup).join('');
    this.metadata = contentOf(described);
    this.segmentMetadata =
      this.metadata.length <= REPEATED_METADATA
        ? this.metadata
        : contentOf(without(described, (each) => !isEssential(each)));
    this.initials = childrenNamed(head, 'styling')
      .flatMap((styling) => childrenNamed(styling, 'initial').map(writeMarkup))
      .join('');
    this.fonts = fontsOf(head);
    for (const [id, style] of document.styleDefinitions) {
      this.styles.set(id, {
        order: this.styles.size,
        text: writeMarkup(style),
        references: tokens(style.attributes.style),
      });
    }
  }

  write({ regions, styles, resources, isWhole, hasBody }: HeadContent): string {
    const key = [...styles].join(' ');
    if (this.last?.key !== key) {
      this.last = {
        key,
        styling: section('styling', [...(this.initials ? [this.initials] : []), ...this.definitions(styles)]),
      };
    }
    const fonts = hasBody ? this.fonts.map((font) => this.font(font, resources)) : [];
    const images = resources.embedded();
    const content =
      // Players look for images in the first `metadata` only.
      (images && tag('metadata', '', images)) +
      (isWhole ? this.metadata : this.segmentMetadata) +
      section('resources', fonts) +
      this.last.styling +
      section('layout', regions);
    return content && `<head${writeAttributes(this.document.head?.attributes ?? {})}>${content}</head>\n`;
  }

  /** The styles and those that they refer to. EBU-TT-D requires one, even where nothing uses it. */
  private definitions(used: ReadonlySet<string>): string[] {
    const [first] = this.styles.keys();
    const needed = new Set(used.size === 0 && first !== undefined ? [first] : used);
    for (const id of needed) for (const reference of this.styles.get(id)?.references ?? []) needed.add(reference);
    return [...needed]
      .flatMap((id) => this.styles.get(id) ?? [])
      .sort((a, b) => a.order - b.order)
      .map(({ text }) => text);
  }

  private font(font: Markup, resources: ResourceList): string {
    const resource = this.document.resources.get(font.attributes.src ?? '');
    const found = resource && { src: resources.source(resource), type: resource.mediaType };
    return tag('font', writeAttributes({ ...font.attributes, ...found }));
  }
}
