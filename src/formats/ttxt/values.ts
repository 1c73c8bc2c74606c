import { rgba, type Rgba } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { Face, type CharacterRange, type StyleRecord, type TextBox } from '../tx3g/description.js';
import { childElements, type XmlElement } from '../xml/tree.js';

/** GPAC is lax about letter case, so names are compared without it. */
export const isNamed = ({ name }: { readonly name: string }, wanted: string): boolean =>
  name.toLowerCase() === wanted.toLowerCase();

export const childrenNamed = (element: XmlElement, name: string): XmlElement[] =>
  childElements(element).filter((child) => isNamed(child, name));

const FACES = new Map<string, number>([
  ['normal', 0],
  ['bold', Face.bold],
  ['italic', Face.italic],
  ['underlined', Face.underline],
  ['underline', Face.underline],
  ['strikethrough', Face.strikethrough],
]);

/** `hh:mm:ss.mmm` or seconds, as milliseconds. */
export function parseMillis(text: string): number | undefined {
  const match = /^(?:(\d{1,3}):(\d{1,2}):)?(\d{1,6})(?:[.,](\d{1,9}))?$/.exec(text.trim());
  if (!match) return undefined;
  const [, hours = '0', minutes = '0', seconds, fraction = '0'] = match;
  return Math.round((Number(hours) * 3600 + Number(minutes) * 60 + Number(`${seconds}.${fraction}`)) * 1000);
}

/** An element's attributes. One that cannot be read is a warning, and counts as absent. */
export class Attributes {
  constructor(
    private readonly element: XmlElement,
    private readonly diagnostics: Diagnostics,
  ) {}

  text(name: string): string | undefined {
    return this.element.attributes.find((each) => isNamed(each, name))?.value;
  }

  integer(name: string, least: number, most: number): number | undefined {
    return this.read(name, `a number from ${least} to ${most}`, (text) => {
      const value = /^[+-]?\d{1,10}(?:\.\d*)?$/.test(text) ? Math.trunc(Number(text)) : NaN;
      return value >= least && value <= most ? value + 0 : undefined;
    });
  }

  signed16(name: string): number | undefined {
    return this.integer(name, -0x8000, 0x7fff);
  }

  millis(name: string): number | undefined {
    return this.read(name, 'a time in seconds', parseMillis);
  }

  color(name: string): Rgba | undefined {
    return this.read(name, 'four hexadecimal bytes, such as ff ff 00 ff', (text) => {
      if (!/^[\da-f]{1,2}(?:\s+[\da-f]{1,2}){3}$/i.test(text)) return undefined;
      const [red = 0, green = 0, blue = 0, alpha] = text.split(/\s+/).map((byte) => Number.parseInt(byte, 16));
      return rgba(red, green, blue, alpha);
    });
  }

  /** The keys of `choices` are in lower case. */
  choice<T>(name: string, choices: Readonly<Record<string, T>>): T | undefined {
    return this.read(name, `one of ${Object.keys(choices).join(', ')}`, (text) =>
      Object.hasOwn(choices, text.toLowerCase()) ? choices[text.toLowerCase()] : undefined,
    );
  }

  range(): CharacterRange {
    return { start: this.integer('fromChar', 0, 0xffff) ?? 0, end: this.integer('toChar', 0, 0xffff) ?? 0 };
  }

  box(): TextBox {
    const side = (name: string): number => this.signed16(name) ?? 0;
    return { top: side('top'), left: side('left'), bottom: side('bottom'), right: side('right') };
  }

  /** What is not said is as in `base`, but for the face. */
  style(base: StyleRecord): StyleRecord {
    const face = this.read('styles', `some of ${[...FACES.keys()].join(', ')}`, (text) => {
      const faces = (text.toLowerCase().match(/[a-z]+/g) ?? []).map((word) => FACES.get(word));
      return faces.includes(undefined) ? undefined : faces.reduce((all = 0, each = 0) => all | each, 0);
    });
    return {
      ...this.range(),
      fontId: this.integer('fontID', 0, 0xffff) ?? base.fontId,
      face: face ?? 0,
      size: this.integer('fontSize', 0, 255) ?? base.size,
      color: this.color('color') ?? base.color,
    };
  }

  private read<T>(name: string, expected: string, parse: (text: string) => T | undefined): T | undefined {
    const text = this.text(name)?.trim();
    const value = text === undefined ? undefined : parse(text);
    if (text !== undefined && value === undefined) {
      const message = `${name}=${JSON.stringify(text.slice(0, 40))} is not ${expected}; ignored`;
      this.diagnostics.warn('ttxt-attribute-invalid', message, { line: this.element.line });
    }
    return value;
  }
}
