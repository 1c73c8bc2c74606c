// Simple timed graphics travel as timed text does, with a picture in the place of the text (3GPP TS 26.430, 6.5.3).
// The box around a sample's content stays behind, so its type has to follow from the sample's description.
import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import {
  isTextType,
  readTigrEntry,
  textConfigurationOf,
  writeTigrEntry,
  type TigrEntry,
} from '../../formats/graphics/tigr-entry.js';
import { readTigrSample, writeTigrSample } from '../../formats/graphics/tigr-sample.js';
import { declaredTextBytes } from '../../formats/tx3g/sample.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { EncodedTrack, Sample, StoredTrack } from '../../model/sample.js';
import { LARGEST_RTP_SAMPLE_BYTES, sampleTooLarge } from './send/pack-units.js';

const SIGNATURES = [
  ['png ', '89504e47'],
  ['jpeg', 'ffd8ff'],
  ['gif ', '47494638'],
] as const;

/** RFC 4396, whose parameters the format takes over, describes text by a `tx3g` box, so another sender may too. */
const entryOf = (description: Uint8Array): TigrEntry =>
  asBuffer(description).toString('latin1', 4, 8) === 'tx3g'
    ? { contentId: 0, configurations: [textConfigurationOf(description)] }
    : readTigrEntry(description);

/** Undefined for a description that is damaged, or that declares no type of sample. */
export function soundTigrEntry(description: Uint8Array): TigrEntry | undefined {
  try {
    const entry = entryOf(description);
    return entry.configurations.length > 0 ? entry : undefined;
  } catch (error) {
    if (error instanceof CuepackError) return undefined;
    throw error;
  }
}

export const describesPictures = (description: Uint8Array): boolean =>
  !readTigrEntry(description).configurations.some(({ type }) => isTextType(type));

/** A `tigr` track with its samples laid out as those of tx3g, and one type of sample in each description. */
export function asTextSamples(encoded: EncodedTrack, contentId: number): EncodedTrack {
  const kinds = encoded.descriptions.flatMap((description, from) =>
    readTigrEntry(description).configurations.map((configuration) => ({ from, configuration })),
  );
  const unboxed = (sample: Sample): Sample => {
    const { type, content, modifiers } = readTigrSample(sample.data);
    const bytes = content.length + modifiers.length;
    if (bytes > LARGEST_RTP_SAMPLE_BYTES) throw sampleTooLarge(sample.start, bytes);
    const description = kinds.findIndex(
      ({ from, configuration }) => from === (sample.description ?? 0) && configuration.type === type,
    );
    return {
      ...sample,
      description,
      data: new ByteWriter(2 + bytes).u16(content.length).bytes(content).bytes(modifiers).finish(),
    };
  };
  return {
    ...encoded,
    descriptions: kinds.map(({ configuration }) => writeTigrEntry({ contentId, configurations: [configuration] })),
    *segments() {
      for (const samples of encoded.segments()) yield samples.map(unboxed);
    },
  };
}

/** The reverse. The session's descriptions serve all its flows, so the track takes only those that are its own. */
export function asTigrSamples(stored: StoredTrack, contentId: number): StoredTrack {
  const used = new Set(stored.samples.map(({ description = 0 }) => description));
  const entries = stored.descriptions
    .map((description, from) => ({ ...entryOf(description), from }))
    .filter((entry) => entry.contentId === contentId || used.has(entry.from));
  const numbers = new Map(entries.map(({ from }, at) => [from, at]));
  const samples = stored.samples.flatMap((sample): Sample[] => {
    const description = numbers.get(sample.description ?? 0) ?? 0;
    const end = 2 + declaredTextBytes(sample.data);
    const [content, modifiers] = [sample.data.subarray(2, end), sample.data.subarray(end)];
    const type = typeOf(content, entries[description]?.configurations.map((each) => each.type) ?? []);
    return type === undefined ? [] : [{ ...sample, description, data: writeTigrSample({ type, content, modifiers }) }];
  });
  const descriptions = entries.map(({ configurations }) => writeTigrEntry({ contentId, configurations }));
  return { ...stored, codec: 'tigr', descriptions, samples };
}

/** Where another sender's description declares several types, the content itself has to tell. */
function typeOf(content: Uint8Array, declared: readonly string[]): string | undefined {
  const head = asBuffer(content).toString('hex', 0, 4);
  const [picture] = SIGNATURES.find(([type, signature]) => declared.includes(type) && head.startsWith(signature)) ?? [];
  return picture ?? declared.find(isTextType) ?? declared[0];
}
