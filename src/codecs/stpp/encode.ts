import { writeFullBox, writeSampleEntry } from '../../bytes/box.js';
import { ByteWriter } from '../../bytes/writer.js';
import { renderTtml, type Rendition, type SegmentDocument, type SegmentOptions } from '../../formats/ttml/rendition.js';
import type { Sample } from '../../model/sample.js';
import type { Encoder } from '../codec.js';

/** The profiles that are CMAF media profiles too, under the same four letters (ISO/IEC 23000-19, 11.3). */
const CMAF_PROFILES = ['im1t', 'im1i', 'im2t', 'im2i'];

/** TTML in MP4 (ISO/IEC 14496-30, 5): one sample for each segment, a document followed by its images and fonts. */
export const encodeStpp: Encoder<SegmentOptions> = (track, plan, diagnostics, options) => {
  const rendition = renderTtml(track, diagnostics);
  const { profile, outside, extent, resourceTypes } = rendition;
  if (outside !== undefined) {
    const message = `the document is outside the IMSC profiles: ${outside}; it is signalled as plain stpp.ttml, which players that need IMSC pass over`;
    diagnostics.once('ttml-not-imsc', message);
  }
  return {
    codec: 'stpp',
    handler: 'subt',
    descriptions: [sampleEntry(rendition)],
    timescale: plan.timescale,
    codecs: profile ? `stpp.ttml.${profile}` : 'stpp.ttml',
    brands: CMAF_PROFILES.filter((brand) => brand === profile),
    ...(extent && {
      geometry: { width: Math.round(extent.width), height: Math.round(extent.height), x: 0, y: 0, layer: -1 },
    }),
    *segments() {
      for (const document of rendition.segments(plan, options)) yield [toSample(document, resourceTypes.length > 0)];
    },
  };
};

/** XMLSubtitleSampleEntry (ISO/IEC 14496-12, 12.6.3). */
function sampleEntry({ namespaces, resourceTypes, profile }: Rendition): Uint8Array {
  const out = new ByteWriter();
  writeSampleEntry(out, 'stpp', () => {
    out.cString(namespaces.join(' ')).cString('').cString(resourceTypes.join(' '));
    writeFullBox(out, 'mime', 0, 0, () => out.cString(`application/ttml+xml${profile ? `;codecs=${profile}` : ''}`));
  });
  return out.finish();
}

/** In a track with resources every sample lists its parts, since CMAF wants `subs` in every fragment. */
function toSample({ start, end, text, resources }: SegmentDocument, hasResources: boolean): Sample {
  const document = Buffer.from(text);
  if (!hasResources) return { start, end, data: document };
  const parts = [document, ...resources.map(({ data }) => data)];
  return { start, end, data: Buffer.concat(parts), subSamples: parts.map((part) => part.length) };
}
