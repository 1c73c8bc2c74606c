import type { NativeDocument } from '../../model/track.js';
import type { Canvas } from './lengths.js';
import type { Attributes, Markup } from './markup.js';
import type { TimeSpan } from './spans.js';

/**
 * A region, a `set`, or an element of the body, with its timing resolved: `begin` and `end` are on the document's
 * timeline, and within those of its parent.
 */
export interface TimedElement extends TimeSpan {
  readonly name: string;
  /** Without the timing attributes. */
  readonly attributes: Attributes;
  readonly line: number;
  readonly styles: Attributes;
  readonly parent?: TimedElement;
  readonly children: readonly (TimedElement | string)[];
  readonly sets: readonly TimedElement[];
  /** Metadata, and the styles nested in a region. */
  readonly annotations: readonly Markup[];
  /** Whether it has times of its own, or a place in a sequence. */
  readonly isTimed: boolean;
  /** Its own or the nearest ancestor's, as are the next three. */
  readonly region?: TimedElement;
  readonly language?: string;
  readonly agent?: string;
  readonly preservesSpace: boolean;
}

/** A paragraph or an image, and the span in which it has something to show. */
export interface Block extends TimeSpan {
  readonly element: TimedElement;
  /** The regions into which its content flows. */
  readonly regions: readonly TimedElement[];
  /** The reference to its picture, where it is one. */
  readonly image?: string;
}

/** An image or a font. */
export interface Resource {
  readonly mediaType: string;
  readonly data: Uint8Array;
}

export interface TtmlDocument extends NativeDocument {
  readonly format: 'ttml';
  /** The attributes of `tt`, as they are to be written: in the media time base. */
  readonly attributes: Attributes;
  readonly namespaces: ReadonlyMap<string, string>;
  /** Without the embedded images. */
  readonly head?: Markup;
  readonly canvas: Canvas;
  readonly styleDefinitions: ReadonlyMap<string, Markup>;
  readonly initialStyles: Attributes;
  /** Every distinct set of specified styles. */
  readonly usedStyles: readonly Attributes[];
  /** Those of the layout; where there are none, the default region, which has no `xml:id`. */
  readonly regions: readonly TimedElement[];
  /** The regions that may paint a background while they are empty. */
  readonly backdrops: readonly TimedElement[];
  readonly body?: TimedElement;
  /** In document order. */
  readonly blocks: readonly Block[];
  /** By the reference that the document gives. */
  readonly resources: ReadonlyMap<string, Resource>;
}

export const isTtml = (native: NativeDocument | undefined): native is TtmlDocument => native?.format === 'ttml';

/** An element, and all the elements and sets below it. */
export function subtree(element: TimedElement, found: TimedElement[] = []): TimedElement[] {
  found.push(element);
  for (const set of element.sets) found.push(set);
  for (const child of element.children) if (typeof child !== 'string') subtree(child, found);
  return found;
}

/** From the body down to the element's parent. */
export function ancestors(element: TimedElement): TimedElement[] {
  const found: TimedElement[] = [];
  for (let parent = element.parent; parent; parent = parent.parent) found.push(parent);
  return found.reverse();
}

/** The reference to an element's picture: SMPTE-TT puts it on a `div`, and TTML2 has an element for it. */
export function imageReference({ name, attributes }: TimedElement): string | undefined {
  if (name === 'image') return attributes.src;
  return name === 'div' ? attributes['smpte:backgroundImage'] : undefined;
}
