import { plainLines, SCENE_TYPE, type Cue, type CueImage, type Placement } from '../../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import type { TrackGeometry } from '../../../model/sample.js';
import type { Subtitles } from '../../../model/track.js';
import type { ReadContext } from '../../format.js';
import { unifyLineEnds } from '../../text/lines.js';
import type { Size } from '../../ttml/pictures.js';
import type { TextBox } from '../../tx3g/description.js';
import { DEFAULT_REGION, keepGraphics } from '../document.js';
import { areaOf, isInside, LARGEST_SIDE, sizeOf, usualBox } from '../region.js';
import { ListFiles, type ListFile } from './list-files.js';
import { parseList, type ListItem } from './parse-list.js';

/** The fields that each kind of item may have, besides its times. */
const FIELDS = {
  'a picture': ['file', 'box', 'alt', 'link', 'scroll', 'delay'],
  'a scene': ['file', 'alt'],
  text: ['text', 'box', 'link', 'align', 'anchor'],
};

/** Reads a JSON list of pictures, scenes and text, with the files that it names. */
export async function readList(text: string, { source, diagnostics }: ReadContext): Promise<Subtitles> {
  const { items, region, contentId, compress, language, role, label } = parseList(text);
  const store = new ListFiles(source, diagnostics);
  const files: (ListFile | undefined)[] = [];
  for (const item of items) {
    const file = item.file === undefined ? undefined : await store.load(item.file, item.line);
    refuseStrayFields(item, file);
    files.push(compress && file?.mediaType === SCENE_TYPE ? { ...file, compressed: true } : file);
  }
  const own = files.find((file) => file?.mediaType === SCENE_TYPE)?.size;
  const geometry = { ...DEFAULT_REGION, ...(own && Math.max(own.width, own.height) <= LARGEST_SIDE && own), ...region };
  const cues = items.map((item, index): Cue => {
    const file = files[index];
    const content = file ? { lines: [], images: [imageOf(item, file, geometry, diagnostics)] } : textOf(item, geometry);
    return { start: item.start, end: item.end, ...content, sourceLine: item.line };
  });
  return {
    format: 'graphics-list',
    cues,
    language,
    role,
    label,
    ...keepGraphics({ geometry, contentId }, cues),
  };
}

const invalid = ({ line }: ListItem, message: string): CuepackError =>
  new CuepackError('list-invalid', message, { line });

function refuseStrayFields(item: ListItem, file: ListFile | undefined): void {
  if (!file && item.text === undefined) throw invalid(item, 'an item needs "file" or "text"');
  const kind = !file ? 'text' : file.mediaType === SCENE_TYPE ? 'a scene' : 'a picture';
  const stray = Object.keys(item).find((field) => !['start', 'end', 'line', ...FIELDS[kind]].includes(field));
  if (stray) throw invalid(item, `${kind} cannot have "${stray}"; its fields are ${FIELDS[kind].join(', ')}`);
}

function imageOf(
  item: ListItem,
  { size, ...file }: ListFile,
  region: TrackGeometry,
  diagnostics: Diagnostics,
): CueImage {
  const { alt, link, scroll, delay, line } = item;
  const image = { ...file, ...(alt && { alt }) };
  if (file.mediaType === SCENE_TYPE || !size) return image;
  const box = givenBox(item, size, region) ?? usualBox(size, region);
  if (!item.box && (size.width > region.width || size.height > region.height)) {
    const message = `a picture is larger than the region of ${region.width}x${region.height}, so its box is smaller than it is`;
    diagnostics.once('picture-scaled', message, { line });
  }
  return {
    ...image,
    area: areaOf(box, region),
    ...(link && { link }),
    ...(scroll && { scroll }),
    ...(delay && { delay }),
  };
}

/** A side that is not given follows from the other and from `own`, the content's own size. */
function givenBox(item: ListItem, own: Size, region: Size): TextBox | undefined {
  if (!item.box) return undefined;
  const { left, top, width, height } = item.box;
  const scale = item.text === undefined ? (width ? width / own.width : height ? height / own.height : 1) : 1;
  const scaled = (side: number): number => Math.max(Math.round(side * scale), 1);
  const box = { top, left, bottom: top + (height ?? scaled(own.height)), right: left + (width ?? scaled(own.width)) };
  if (isInside(box, region)) return box;
  const message = `the box reaches to ${box.right},${box.bottom}, outside the region of ${region.width}x${region.height}`;
  throw invalid(item, `${message}; move it, or give a larger "region"`);
}

function textOf(item: ListItem, region: TrackGeometry): Pick<Cue, 'lines' | 'placement'> {
  const { text = '', link, align, anchor } = item;
  if (link?.alt) throw invalid(item, 'the link of text cannot have "alt"');
  const { left = 0, top = 0 } = item.box ?? {};
  const box = givenBox(item, sizeOf({ left, top, right: region.width, bottom: region.height }), region);
  const placement: Placement = {
    // tx3g places text in its track, wherever that lies.
    ...(box && { area: areaOf(box, { ...region, x: 0, y: 0 }) }),
    ...(align && { align }),
    ...(anchor && { anchor }),
  };
  const lines = plainLines(unifyLineEnds(text.toWellFormed()));
  return {
    lines: link ? lines.map((runs) => runs.map((run) => ({ ...run, link: link.url }))) : lines,
    ...(Object.keys(placement).length > 0 && { placement }),
  };
}
