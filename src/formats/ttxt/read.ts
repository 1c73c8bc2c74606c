import type { Sample } from '../../model/sample.js';
import { fromMillis, OPEN_END } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import { refuseTooManyCues } from '../text/limits.js';
import { writeDescription } from '../tx3g/description.js';
import { readTx3gTrack } from '../tx3g/read.js';
import { declaredTextBytes, EMPTY_SAMPLE } from '../tx3g/sample.js';
import { parseXml } from '../xml/parse.js';
import { readHeader } from './header.js';
import { readSample } from './sample.js';
import { Attributes, childrenNamed, isNamed, parseMillis } from './values.js';

const SAMPLE_WITH_TEXT = /<TextSample(?=\s)[^<>]{0,500}?(?:text="'?[^"']|[^/]>\s{0,80}[^<\s])/gi;

/** GPAC's XML form of a tx3g track. Each sample lasts until the next; a last one with text, until the programme ends. */
export function readTtxt(text: string, { diagnostics }: ReadContext): Subtitles {
  refuseTooManyCues(text, SAMPLE_WITH_TEXT);
  const root = parseXml(text);
  const [header] = childrenNamed(root, 'TextStreamHeader');
  if (!isNamed(root, 'TextStream') || !header) {
    const message = 'a TTXT file is a <TextStream> that begins with a <TextStreamHeader>, and this is not';
    throw diagnostics.error('ttxt-invalid', message, { line: root.line });
  }
  const { geometry, descriptions } = readHeader(header, diagnostics);
  const elements = childrenNamed(root, 'TextSample');

  let lostCues = 0;
  const timed: (Omit<Sample, 'end'> & { line: number })[] = [];
  for (const element of elements) {
    const { line } = element;
    const attributes = new Attributes(element, diagnostics);
    const description = (attributes.integer('sampleDescriptionIndex', 1, descriptions.length) ?? 1) - 1;
    const base = descriptions[description]?.style;
    const data = base ? readSample(element, base, diagnostics) : EMPTY_SAMPLE;
    const millis = parseMillis(attributes.text('sampleTime') ?? '');
    if (millis === undefined) {
      diagnostics.warn('ttxt-time-invalid', 'a sample has no sampleTime such as 00:01:02.500; dropped', { line });
      if (declaredTextBytes(data) > 0) lostCues++;
    } else timed.push({ start: fromMillis(millis), data, description, line });
  }
  timed.sort((a, b) => a.start - b.start);

  const samples = timed.map(({ start, data, description }, position) => {
    const end = timed[position + 1]?.start ?? (declaredTextBytes(data) > 0 ? OPEN_END : start);
    return { start, end, data, description };
  });
  const format = { codec: 'tx3g', handler: 'text', descriptions: descriptions.map(writeDescription), timescale: 1000 };
  const lines = timed.map(({ line }) => line);
  const { end, ...subtitles } = readTx3gTrack({ ...format, geometry, samples, cuts: [] }, diagnostics, lines);
  return { ...subtitles, format: 'ttxt', lostCues, ...(end !== OPEN_END && { end }) };
}
