export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

export interface XmlName {
  /** Empty when there is none. */
  readonly namespace: string;
  readonly prefix: string;
  /** The local name. */
  readonly name: string;
}

export interface XmlAttribute extends XmlName {
  readonly value: string;
}

/**
 * Offsets are indexes into the parsed string:
 *
 *     <a b="c">text</a>
 *     ^start   ^contentStart
 *                  ^contentEnd
 *                      ^end
 *
 * In `<a/>` the last three are equal.
 */
export interface XmlElement extends XmlName {
  /** In document order; namespace declarations are among them, in `XMLNS_NAMESPACE`. */
  readonly attributes: readonly XmlAttribute[];
  /** Text has its references resolved and CDATA joined in. Comments and processing instructions are left out. */
  readonly children: readonly XmlNode[];
  readonly line: number;
  readonly start: number;
  readonly contentStart: number;
  readonly contentEnd: number;
  readonly end: number;
}

export type XmlNode = XmlElement | string;

export const attribute = (element: XmlElement, name: string, namespace = ''): string | undefined =>
  element.attributes.find((each) => each.name === name && each.namespace === namespace)?.value;

/** The child elements with a local name (all, without one) in a namespace (any, without one). */
export const childElements = (element: XmlElement, name?: string, namespace?: string): XmlElement[] =>
  element.children.filter(
    (child): child is XmlElement =>
      typeof child !== 'string' &&
      (name === undefined || child.name === name) &&
      (namespace === undefined || child.namespace === namespace),
  );

/** All the text in and below a node. */
export const textContent = (node: XmlNode): string =>
  typeof node === 'string' ? node : node.children.map(textContent).join('');
