import { asBuffer } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { Resource } from './document.js';
import { childrenNamed, descendants, tag, textOf, type Markup } from './markup.js';

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^\x89PNG/, 'image/png'],
  [/^\xFF\xD8\xFF/, 'image/jpeg'],
  [/^GIF8/, 'image/gif'],
  [/^wOFF/, 'font/woff'],
  [/^wOF2/, 'font/woff2'],
  [/^OTTO/, 'font/otf'],
  [/^(?:\0[^\0]\0\0|true)/, 'font/ttf'],
  [/^ttcf/, 'font/collection'],
];

/** PNG's last chunk and JPEG's End Of Image. A player shows nothing of a picture that lacks its end. */
const ENDINGS: Partial<Record<string, string>> = { 'image/png': 'IEND\xAE\x42\x60\x82', 'image/jpeg': '\xFF\xD9' };

const IMAGE_ID = 'cuepack-image';

/** A place where a document names an image or a font. */
export interface ResourceUse {
  readonly reference: string;
  readonly kind: 'image' | 'font';
  readonly line: number;
}

/** Told from the bytes, so that no other kind of file gets into an output by being named in a document. */
export function toResource(data: Uint8Array, { reference, kind, line }: ResourceUse): Resource {
  const start = asBuffer(data).toString('latin1', 0, 4);
  const mediaType = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  const name = `"${reference.slice(0, 80)}"`;
  if (mediaType?.startsWith(kind)) {
    const ending = ENDINGS[mediaType];
    if (!ending || asBuffer(data).lastIndexOf(ending, undefined, 'latin1') !== -1) return { mediaType, data };
    throw new CuepackError('ttml-resource-invalid', `the image ${name} is cut short or damaged`, { line });
  }
  const expected = kind === 'image' ? 'a PNG, JPEG or GIF image' : 'an OpenType or WOFF font';
  throw new CuepackError('ttml-resource-invalid', `${name} is not ${expected}`, { line });
}

/** The elements of a document that hold bytes, by the reference that names them. */
export function embeddedData(tt: Markup): Map<string, Markup> {
  const found = new Map<string, Markup>();
  for (const element of descendants(tt)) {
    const id = element.attributes['xml:id'] ?? element.attributes.id;
    if (id !== undefined && ['smpte:image', 'data', 'image'].includes(element.name)) found.set(`#${id}`, element);
  }
  return found;
}

/** The reference of an `image` or `font`: its own, its first source's, or one that stands for the data inside it. */
export function sourceOf(element: Markup): string | undefined {
  const holder = childrenNamed(element, 'source')[0] ?? element;
  const [data] = element.name === 'data' || element.name === 'smpte:image' ? [element] : childrenNamed(holder, 'data');
  if (!data) return element.attributes.src ?? holder.attributes.src;
  const encoding = data.attributes.encoding?.toLowerCase() === 'base16' ? 'hex' : 'base64';
  const chunks = childrenNamed(data, 'chunk');
  const parts = (chunks.length > 0 ? chunks : [data]).map((part) =>
    Buffer.from(textOf(part).replace(/\s/g, ''), encoding),
  );
  return data.attributes.src ?? `data:;base64,${Buffer.concat(parts).toString('base64')}`;
}

/** The bytes of a reference that the document itself holds; otherwise the reference to look for outside it. */
export function resolveEmbedded(use: ResourceUse, embedded: ReadonlyMap<string, Markup>): Uint8Array | string {
  let reference: string | undefined = use.reference;
  // An `image` in the resources may point on to a `data`.
  for (let hops = 0; hops < 2 && reference?.startsWith('#'); hops++) {
    const element = embedded.get(reference);
    reference = element && sourceOf(element);
  }
  if (reference === undefined || reference.startsWith('#')) {
    const message = `the ${use.kind} "${use.reference}" is not in the document`;
    throw new CuepackError('ttml-resource-missing', message, { line: use.line });
  }
  const header = /^data:[^,]{0,200};base64,/.exec(reference);
  return header ? Buffer.from(reference.slice(header[0].length), 'base64') : reference;
}

export const fontsOf = (head: Markup | undefined): Markup[] =>
  childrenNamed(head, 'resources').flatMap((resources) => childrenNamed(resources, 'font'));

const toBase64 = (resource: Resource): string => asBuffer(resource.data).toString('base64');

/** How a document in a sample names the sub-sample `number` after it (ISO/IEC 14496-30, 5.6). */
const subSampleUrn = (number: number): string => `urn:mpeg:14496-30:subs:${number}`;

/** GPAC leaves `subs:` out. */
export function subSampleNumber(reference: string): number | undefined {
  const match = /^urn:mpeg:14496-30:(?:subs:)?(\d{1,5})(?:\.\w{1,5})?$/.exec(reference);
  return match ? Number(match[1]) : undefined;
}

/** The resources that one document refers to, numbered from 1 in order of first use. */
export class ResourceList {
  readonly items: Resource[] = [];
  private readonly numbers = new Map<Uint8Array, number>();

  /** `inline` resources are written into the document; the others follow it in its sample. */
  constructor(readonly inline: boolean) {}

  /** The reference for a `smpte:backgroundImage`. */
  background(resource: Resource): string {
    return this.inline ? `#${IMAGE_ID}${this.numberOf(resource)}` : subSampleUrn(this.numberOf(resource));
  }

  /** The reference for a `src`. */
  source(resource: Resource): string {
    return this.inline
      ? `data:${resource.mediaType};base64,${toBase64(resource)}`
      : subSampleUrn(this.numberOf(resource));
  }

  /** The `smpte:image` elements that `background` has referred to. */
  embedded(): string {
    const write = (resource: Resource, index: number): string => {
      const type = resource.mediaType.replace('image/', '').toUpperCase();
      const attributes = ` xml:id="${IMAGE_ID}${index + 1}" imageType="${type}" encoding="Base64"`;
      return `\n${tag('smpte:image', attributes, toBase64(resource))}`;
    };
    return this.inline ? this.items.map(write).join('') : '';
  }

  private numberOf(resource: Resource): number {
    const number = this.numbers.get(resource.data) ?? this.items.push(resource);
    this.numbers.set(resource.data, number);
    return number;
  }
}
