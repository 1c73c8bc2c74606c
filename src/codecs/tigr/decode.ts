import { writeSampleEntry } from '../../bytes/box.js';
import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { keepGraphics } from '../../formats/graphics/document.js';
import {
  readPictureConfiguration,
  readPictureModifiers,
  type PictureModifiers,
} from '../../formats/graphics/picture-fields.js';
import { describePicture } from '../../formats/graphics/picture.js';
import { areaOf, fitInside, isInside, sizeOf, trackRegion, usualBox } from '../../formats/graphics/region.js';
import { isTextType, PICTURE_TYPES, readTigrEntry, type Configuration } from '../../formats/graphics/tigr-entry.js';
import { readTigrSample, type TigrSample } from '../../formats/graphics/tigr-sample.js';
import { isTx3gDocument } from '../../formats/tx3g/document.js';
import { readTx3gTrack } from '../../formats/tx3g/read.js';
import { LARGEST_SAMPLE_BYTES } from '../../formats/tx3g/sample.js';
import type { Cue, CueImage } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import type { Sample, TrackGeometry } from '../../model/sample.js';
import { formatClock } from '../../model/time.js';
import type { Decoder } from '../codec.js';
import { wholeSamples } from '../whole-samples.js';

/** A cue for each picture, and the cues of the text as tx3g reads them. A damaged sample is dropped, with a warning. */
export const decodeTigr: Decoder = (track, diagnostics) => {
  const entries = track.descriptions.map(readTigrEntry);
  const contentId = entries[0]?.contentId ?? 0;
  if (entries.some((entry) => entry.contentId !== contentId)) {
    diagnostics.warn(
      'tigr-content-ids',
      `the track's descriptions name several content ids; all are read as ${contentId}`,
    );
  }
  const geometry = trackRegion(track.geometry);
  const textConfigurations = entries
    .flatMap(({ configurations }) => configurations)
    .filter(({ type }) => isTextType(type));
  const textIndexes = new Map(textConfigurations.map((configuration, index) => [configuration, index]));
  const pictures: Cue[] = [];
  const texts: Sample[] = [];
  let lostCues = 0;

  for (const { start, end, data, description = 0 } of wholeSamples(track, isPictureSample)) {
    const at = `the sample at ${formatClock(start)}`;
    try {
      const sample = data.length > 0 ? readTigrSample(data) : undefined;
      if (!sample?.content.length) continue;
      const configuration = configurationOf(sample, entries[description]?.configurations ?? []);
      const textIndex = textIndexes.get(configuration);
      if (textIndex !== undefined) texts.push({ start, end, data: toTx3gSample(sample), description: textIndex });
      else {
        const image = readPicture(sample, configuration, { geometry, timescale: track.timescale, at, diagnostics });
        pictures.push({ start, end, lines: [], images: [image] });
      }
    } catch (error) {
      if (!(error instanceof CuepackError)) throw error;
      diagnostics.warn('tigr-sample-invalid', `${at} is dropped: ${error.message}`);
      lostCues++;
    }
  }

  const descriptions = texts.length > 0 ? textConfigurations.map(toTx3gEntry) : [];
  const text = readTx3gTrack({ ...track, codec: 'tx3g', geometry, descriptions, samples: texts }, diagnostics);
  const cues = [...pictures, ...text.cues].sort((a, b) => a.start - b.start);
  const settings = { geometry, contentId, ...(isTx3gDocument(text.native) && { text: text.native }) };
  return {
    format: 'tigr',
    cues,
    lostCues: lostCues + (text.lostCues ?? 0),
    role: text.role,
    end: track.samples.at(-1)?.end,
    ...keepGraphics(settings, cues),
  };
};

/** The pieces of text are left for tx3g's reader to join, since karaoke times differ from piece to piece. */
const isPictureSample = ({ data }: Sample): boolean => !isTextType(asBuffer(data).toString('latin1', 4, 8));

const invalid = (message: string): CuepackError => new CuepackError('tigr-sample-invalid', message);

function configurationOf({ type }: TigrSample, configurations: readonly Configuration[]): Configuration {
  const found = configurations.find((each) => each.type === type || (isTextType(each.type) && isTextType(type)));
  if (found) return found;
  throw invalid(`its description has no configuration box for its type, ${JSON.stringify(type)}`);
}

function toTx3gEntry({ body }: Configuration): Uint8Array {
  const out = new ByteWriter(16 + body.length);
  writeSampleEntry(out, 'tx3g', () => out.bytes(body));
  return out.finish();
}

function toTx3gSample({ content, modifiers }: TigrSample): Uint8Array {
  if (content.length > LARGEST_SAMPLE_BYTES) throw invalid('it has more text than a text sample holds');
  return new ByteWriter(2 + content.length + modifiers.length)
    .u16(content.length)
    .bytes(content)
    .bytes(modifiers)
    .finish();
}

interface Reading {
  readonly geometry: TrackGeometry;
  readonly timescale: number;
  /** Names the sample in messages. */
  readonly at: string;
  readonly diagnostics: Diagnostics;
}

function readPicture(sample: TigrSample, configuration: Configuration, reading: Reading): CueImage {
  const { geometry, timescale, at, diagnostics } = reading;
  const { mediaType, ...size } = describePicture(sample.content);
  if (PICTURE_TYPES.get(mediaType) !== sample.type) {
    diagnostics.warn('tigr-type-wrong', `${at} holds ${mediaType} in a "${sample.type}" box; read as what it is`);
  }
  const { scroll, box: usual } = readPictureConfiguration(configuration.body);
  const { box: stated = usual, link, delay } = soundModifiers(sample.modifiers, reading);
  const { width, height } = sizeOf(stated);
  const box = width > 0 && height > 0 ? stated : usualBox(size, geometry);
  if (!isInside(box, geometry))
    diagnostics.warn('tigr-box-outside', `the box of ${at} leaves the region; moved inside`);
  return {
    mediaType,
    data: sample.content,
    area: areaOf(fitInside(box, geometry), geometry),
    ...(link && { link }),
    ...(scroll && { scroll }),
    ...(delay && { delay: delay / timescale }),
  };
}

function soundModifiers(data: Uint8Array, { at, diagnostics }: Reading): PictureModifiers {
  const modifiers: PictureModifiers = {};
  try {
    for (const modifier of readPictureModifiers(data)) {
      if (typeof modifier !== 'string') Object.assign(modifiers, modifier);
      else
        diagnostics.once('feature-lost', `a picture's ${JSON.stringify(modifier)} box is not known, and is left out`);
    }
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    diagnostics.warn('tigr-modifier-invalid', `${at} keeps its picture but loses modifiers: ${error.message}`);
  }
  return modifiers;
}
