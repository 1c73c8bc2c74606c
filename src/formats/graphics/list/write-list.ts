import { createHash } from 'node:crypto';
import { cueText, isScene, SCENE_TYPE, type Cue, type CueImage } from '../../../model/cue.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { TrackGeometry } from '../../../model/sample.js';
import { toSeconds, type Flicks } from '../../../model/time.js';
import type { TextTrack } from '../../../model/track.js';
import { Justification, readDescription, SHORT_STRING_BYTES, type TextBox } from '../../tx3g/description.js';
import type { Tx3gDocument } from '../../tx3g/document.js';
import { coversPicture } from '../../tx3g/placement.js';
import { aboutPicture } from '../blame.js';
import { isGraphics } from '../document.js';
import { boxOf, pictureBox, regionOf, sizeOf } from '../region.js';
import { inScene, parseScene } from '../scene.js';
import { SCENE_RULES, sceneFaults } from '../scene-rules.js';
import type { WrittenItem, WrittenList } from './list-schema.js';

const EXTENSIONS: Partial<Record<string, string>> = {
  'image/png': 'png',
  'image/jpeg': 'jpg',
  'image/gif': 'gif',
  [SCENE_TYPE]: 'svg',
};

/** The list `name`, after the files that it names. Those lie in a folder beside it, each once. */
export function writeList(
  track: TextTrack,
  nativeOnly: readonly string[],
  name: string,
  diagnostics: Diagnostics,
): Map<string, Uint8Array | string> {
  const region = regionOf(track, diagnostics);
  const folder = `${name.replace(/\.[^.]*$/, '')}-files`;
  const files = new Map<string, Uint8Array | string>();
  const paths = new Map<Uint8Array | string, string>();
  const pathOf = (image: CueImage, cue: Cue): string => {
    const key = paths.has(image.data) ? image.data : createHash('sha256').update(image.data).digest('base64');
    const path =
      paths.get(key) ?? `${folder}/${String(files.size + 1).padStart(4, '0')}.${EXTENSIONS[image.mediaType] ?? 'bin'}`;
    if (!files.has(path) && isScene(image)) warnOfRefusals({ ...image, file: path }, cue.start, diagnostics);
    paths.set(key, path).set(image.data, path);
    files.set(path, image.data);
    return path;
  };

  const items = track.cues.flatMap((cue): WrittenItem[] => {
    const times = { start: seconds(cue.start), end: seconds(cue.end) };
    const pictures = (cue.images ?? []).map((image) => {
      const { alt, link, scroll, delay } = image;
      const box = isScene(image) ? undefined : aboutPicture(cue, image, diagnostics, () => pictureBox(image, region));
      return { ...times, file: pathOf(image, cue), box: box && listBox(box), alt, link, scroll, delay };
    });
    return cue.lines.length === 0 ? pictures : [...pictures, { ...times, ...textFields(cue, region, diagnostics) }];
  });
  const { language, role, label, native } = track;
  const { contentId = 0, text } = isGraphics(native) ? native : {};
  const compress = track.cues.some(({ images }) => images?.some(({ compressed }) => compressed));
  const lost = isGraphics(native) ? lostFromText(text) : nativeOnly;
  for (const feature of lost) diagnostics.once('feature-lost', `a list does not carry ${feature}`);
  const list: WrittenList = {
    version: 1,
    language,
    role,
    label,
    region,
    contentId,
    ...(compress && { compress }),
    items,
  };
  return files.set(name, `${JSON.stringify(list, undefined, 2)}\n`);
}

/** A cue has no anchor in a strip, since that would be taken for a place on the video. */
function lostFromText(text?: Tx3gDocument): readonly string[] {
  if (!text) return [];
  const { descriptions, geometry } = text.track;
  const raised = descriptions.some((each) => readDescription(each).verticalJustification !== Justification.end);
  return raised && !coversPicture(geometry) ? [...text.nativeOnly, 'the anchor of text in a strip'] : text.nativeOnly;
}

/** Nine decimals tell every flick apart. */
const seconds = (time: Flicks): number => Number(toSeconds(time).toFixed(9));

const listBox = (box: TextBox): WrittenItem['box'] => ({ left: box.left, top: box.top, ...sizeOf(box) });

function textFields(cue: Cue, region: TrackGeometry, diagnostics: Diagnostics): Omit<WrittenItem, 'start' | 'end'> {
  const { area, align, anchor, ...writing } = cue.placement ?? {};
  const runs = cue.lines.flat();
  const first = runs[0]?.link;
  const url = runs.every(({ link }) => link === first) && Buffer.byteLength(first ?? '') <= SHORT_STRING_BYTES && first;
  const isPlain = runs.every((run) => Object.keys(run).every((key) => key === 'text' || (key === 'link' && url)));
  if (!isPlain || Object.keys(writing).length > 0) {
    diagnostics.once('feature-lost', 'the styling of text is not carried into a list', { line: cue.sourceLine });
  }
  const box = area && listBox(boxOf(area, { ...region, x: 0, y: 0 }));
  return { text: cueText(cue), box, align, anchor, ...(url && { link: { url } }) };
}

/** Extracting is how such a scene gets mended, so it is no error. */
function warnOfRefusals(image: CueImage, start: Flicks, diagnostics: Diagnostics): void {
  for (const fault of sceneFaults(parseScene(image.data))) {
    if (SCENE_RULES[fault.code].level !== 'refused') continue;
    const { code, message, ...place } = inScene(image, start, fault);
    diagnostics.warn(code, message, place);
  }
}
