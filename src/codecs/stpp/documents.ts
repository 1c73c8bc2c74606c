import { parseTtml, type ParsedTtml } from '../../formats/ttml/parse.js';
import { subSampleNumber } from '../../formats/ttml/resources.js';
import { overlapping } from '../../formats/ttml/spans.js';
import { CuepackError, Diagnostics } from '../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../model/sample.js';
import { formatClock, MILLISECOND } from '../../model/time.js';

/** Documents and containers round times differently; this near to a sample's edge is on it. */
export const ROUNDING = MILLISECOND / 2;

export interface SampleDocument {
  readonly sample: Sample;
  readonly parsed: ParsedTtml;
  /** Presentation time less the document's time. */
  readonly shift: number;
}

/** The documents of an stpp track, one at a time. A sample without bytes has none. */
export function* sampleDocuments(track: StoredTrack, diagnostics: Diagnostics): Generator<SampleDocument> {
  const fromSampleStart = countsFromSampleStart(track, diagnostics);
  if (fromSampleStart) {
    const message =
      "times in the documents count from each sample's start, not the track's (ISO/IEC 14496-30, 5.3); read so";
    diagnostics.once('stpp-times-relative', message);
  }
  let last: SampleDocument | undefined;
  for (const sample of track.samples) {
    if (sample.data.length === 0) continue;
    const shift = fromSampleStart ? sample.start : (sample.shift ?? 0);
    // Silence is the same document over and over.
    const same = last && Buffer.compare(last.sample.data, sample.data) === 0 ? last.parsed : undefined;
    yield (last = { sample, parsed: same ?? parseSample(sample, diagnostics), shift });
  }
}

/** How many documents must agree, where there are that many, before a track's times are taken as relative. */
const WITNESSES = 3;

/** Smooth Streaming counts so. It shows in documents that have text only for a sample that starts at 0. */
function countsFromSampleStart({ samples }: StoredTrack, diagnostics: Diagnostics): boolean {
  let witnesses = 0;
  for (const sample of samples) {
    const window = { begin: sample.start - (sample.shift ?? 0), end: sample.end - (sample.shift ?? 0) };
    if (sample.data.length === 0 || window.begin < sample.end - sample.start) continue;
    const { blocks } = parseSample(sample, new Diagnostics(diagnostics.input)).document;
    if (blocks.length === 0) continue;
    const isRelative =
      overlapping(blocks, window).length === 0 && blocks.every(({ begin }) => begin < sample.end - sample.start);
    if (!isRelative) return false;
    if (++witnesses === WITNESSES) break;
  }
  return witnesses > 0;
}

function parseSample(sample: Sample, diagnostics: Diagnostics): ParsedTtml {
  let offset = 0;
  const [document = sample.data, ...resources] = (sample.subSamples ?? []).map((size) =>
    sample.data.subarray(offset, (offset += size)),
  );
  try {
    const parsed = parseTtml(decodeDocument(document), diagnostics);
    for (const wanted of parsed.wanted) {
      const data = resources[(subSampleNumber(wanted.reference) ?? 0) - 1];
      if (!data)
        throw new CuepackError(
          'ttml-resource-missing',
          `the ${wanted.kind} "${wanted.reference}" is not in the sample`,
        );
      wanted.supply(data);
    }
    return parsed;
  } catch (cause) {
    if (!(cause instanceof CuepackError)) throw cause;
    const line = cause.line === undefined ? '' : `, line ${cause.line}`;
    throw diagnostics.error(cause.code, `the stpp sample at ${formatClock(sample.start)}${line}: ${cause.message}`, {
      cause,
    });
  }
}

/** UTF-8, unless there is a UTF-16 mark or the declaration says otherwise. Some writers pad with NULs. */
function decodeDocument(data: Uint8Array): string {
  const start = Buffer.from(data.subarray(0, 100)).toString('latin1');
  const marked = /^(?:\xFF\xFE|<\0)/.test(start)
    ? 'utf-16le'
    : /^(?:\xFE\xFF|\0<)/.test(start)
      ? 'utf-16be'
      : undefined;
  const encoding = marked ?? /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1] ?? 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(data);
    let end = text.length;
    while (text[end - 1] === '\0') end--;
    return text.slice(0, end);
  } catch (cause) {
    throw new CuepackError('stpp-encoding-invalid', `the document cannot be read as ${encoding}`, { cause });
  }
}
