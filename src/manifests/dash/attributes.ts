import { attribute, childElements, textContent, type XmlElement } from '../../formats/xml/tree.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { Flicks } from '../../model/time.js';
import { parseDuration } from './duration.js';

export const invalid = (element: XmlElement, message: string): CuepackError =>
  new CuepackError('mpd-invalid', message, { line: element.line });

/** Children in the parent's own namespace, so that an extension's elements are never taken for the standard's. */
export const children = (parent: XmlElement, name: string): XmlElement[] =>
  childElements(parent, name, parent.namespace);

export const baseUrlOf = (element: XmlElement): string => textContent(element).trim();

function badValue(element: XmlElement, name: string, wanted: string): CuepackError {
  const value = JSON.stringify(attribute(element, name)?.slice(0, 40));
  return invalid(element, `${element.name}@${name} is ${value}, which is not ${wanted}`);
}

/** An xs:unsignedLong, such as a time on a clock that counts from 1970. */
export function longAttribute(element: XmlElement, name: string): bigint | undefined {
  const value = attribute(element, name)?.trim();
  if (value === undefined) return undefined;
  if (!/^\+?\d{1,20}$/.test(value)) throw badValue(element, name, 'a whole number');
  return BigInt(value);
}

export function integerAttribute(element: XmlElement, name: string, least = 0): number | undefined {
  const value = attribute(element, name)?.trim();
  if (value === undefined) return undefined;
  if (!/^[+-]?\d{1,15}(?:\.0+)?$/.test(value) || Number(value) < least) {
    throw badValue(element, name, `a whole number from ${least} up`);
  }
  return Number(value);
}

export function durationAttribute(element: XmlElement, name: string): Flicks | undefined {
  const value = attribute(element, name);
  const duration = value === undefined ? undefined : parseDuration(value);
  if (value !== undefined && duration === undefined) throw badValue(element, name, 'a duration such as PT1M30.5S');
  return duration;
}

/** `first-last` or `first-`, as offsets of which `end` is exclusive. */
export function rangeAttribute(element: XmlElement, name: string): { start: number; end?: number } | undefined {
  const value = attribute(element, name)?.trim();
  if (value === undefined) return undefined;
  const [, first, last] = /^(\d{1,15})-(\d{1,15})?$/.exec(value) ?? [];
  if (first === undefined || Number(last) < Number(first)) throw badValue(element, name, 'a byte range');
  return { start: Number(first), end: last === undefined ? undefined : Number(last) + 1 };
}
