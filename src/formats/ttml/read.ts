import { readWhole } from '../../bytes/source.js';
import { plainLines, type Cue } from '../../model/cue.js';
import { blaming, CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { flicks, formatClock } from '../../model/time.js';
import type { Role, Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import { subtree, type TimedElement, type TtmlDocument } from './document.js';
import { forcedShare, nativeFeatures } from './features.js';
import { tokens } from './markup.js';
import { parseTtml, type ParsedTtml, type WantedResource } from './parse.js';
import { hull, isEmpty, overlap, type TimeSpan } from './spans.js';
import { stackParagraphs } from './stacks.js';
import { quote } from './timing.js';
import { CueMaker } from './to-cues.js';

/** All of one document's images and fonts are held in memory. */
const RESOURCE_BYTES = 16 * LIMITS.subtitleFileBytes;
/** How many of a document's languages are compared with each other. */
const MOST_LANGUAGES = 100;

/** Reads TTML of any profile: IMSC, EBU-TT, EBU-TT-D, SMPTE-TT and the DFXP drafts. */
export async function readTtml(text: string, context: ReadContext): Promise<Subtitles> {
  const { diagnostics, source } = context;
  const parsed = await blaming(diagnostics.input ?? source.name, () => parseTtml(text, diagnostics, context.frameRate));
  await loadResources(parsed.wanted, context);
  const { document, clock, programmeStart } = parsed;
  const maker = new CueMaker();
  const { cues, lost } = makeCues(parsed, maker, diagnostics);
  maker.finish();
  warnOfTranslations(document, diagnostics);
  const language = document.attributes['xml:lang']?.trim();
  const role = roleOf(document);
  return {
    format: 'ttml',
    cues: stackParagraphs(cues, diagnostics),
    native: document,
    nativeOnly: [...nativeFeatures(document), ...maker.lostFeatures],
    ...(lost > 0 && { lostCues: lost }),
    ...(language && { language }),
    ...(role && { role }),
    ...(programmeStart !== undefined &&
      isPlausible(programmeStart, cues, context) && { programmeStart: flicks(programmeStart) }),
    ...(clock.countsFrames && { frameRate: clock.rate, dropFrame: clock.dropFrame, trueSeconds: clock.countsSeconds }),
  };
}

/** A document's cues. Paragraphs with faulty times are among them, to be dropped like any format's; others that never show are warned of here. */
export function makeCues(parsed: ParsedTtml, maker: CueMaker, diagnostics: Diagnostics): { cues: Cue[]; lost: number } {
  const { document, unshown, faultyEnds } = parsed;
  const cues: Cue[] = [];
  let lost = parsed.lost;
  const neverShown = ({ name, line }: TimedElement, why: string): void =>
    diagnostics.warn('ttml-never-shown', `this <${name}> is never shown: ${why}`, { line });

  const explained = new Set(unshown.map(({ element }) => element));
  for (const block of document.blocks) {
    const made = maker.cuesOf(document, block);
    for (const cue of made) cues.push(cue);
    if (explained.has(block.element)) continue;
    if (made.length === 0)
      neverShown(block.element, 'it is blank or hidden, or lies within an element of another region');
    else warnOfUnshownParts(block.element, maker.shown, diagnostics);
  }
  for (const { element, cause } of unshown) {
    const { begin, line } = element;
    const end = faultyEnds.get(element);
    if (cause === 'no-region') {
      lost++;
      const message = `text in this <${element.name}> is in none of the document's regions, so TTML does not show it`;
      diagnostics.warn('ttml-no-region', message, { line });
    } else if (cause === 'blank') {
      diagnostics.warn('cue-empty', 'the paragraph has no text; dropped', { line });
    } else if (end !== undefined && begin < Infinity) {
      cues.push({ start: flicks(begin), end: flicks(end), lines: plainLines(wordsOf(element)), sourceLine: line });
    } else {
      lost++;
      neverShown(element, 'its times lie outside those of its parent or region, or it lasts no time');
    }
  }
  return { cues, lost };
}

/** The usual cause is a span with the programme's times in a paragraph that has them too, so that the two add up. */
function warnOfUnshownParts(paragraph: TimedElement, shown: ReadonlySet<TimedElement>, diagnostics: Diagnostics): void {
  for (const element of subtree(paragraph)) {
    const text = shown.has(element) ? '' : element.children.filter((child) => typeof child === 'string').join(' ');
    if (!/\S/.test(text)) continue;
    const why = isEmpty(element)
      ? "it lasts no time within its parent, from whose begin a span's times count"
      : 'it is hidden, or is in another region than its parent';
    diagnostics.warn('ttml-never-shown', `the text ${quote(text)} is never shown: ${why}`, { line: element.line });
  }
}

/** Some DFXP files hold every translation, a `div` for each, for the player to choose from. */
function warnOfTranslations({ blocks, attributes }: TtmlDocument, diagnostics: Diagnostics): void {
  const spans = new Map<string, TimeSpan>();
  for (const block of blocks) {
    const language = (block.element.parent?.language ?? attributes['xml:lang'] ?? '').toLowerCase();
    const other = spans.has(language) ? undefined : [...spans].find(([, span]) => overlap(span, block));
    if (other) {
      const message = `divisions in "${other[0]}" and in "${language}" cover the same time, and all are shown; give each translation as a file of its own`;
      diagnostics.warn('ttml-several-languages', message, { line: block.element.line });
      return;
    }
    if (spans.size < MOST_LANGUAGES) spans.set(language, hull(spans.get(language), block) ?? block);
  }
}

const wordsOf = (element: TimedElement): string =>
  subtree(element)
    .flatMap(({ children }) => children.flatMap((child) => (typeof child === 'string' ? tokens(child) : [])))
    .join(' ');

async function loadResources(wanted: readonly WantedResource[], { source, diagnostics }: ReadContext): Promise<void> {
  let total = 0;
  for (const resource of wanted) {
    const { reference, kind, line } = resource;
    try {
      const data = await readWhole(await source.beside(decodePath(reference)));
      total += data.length;
      if (total > RESOURCE_BYTES) {
        throw new CuepackError(
          'limit-file-size',
          `images and fonts pass the limit of ${RESOURCE_BYTES / 2 ** 20} MiB in all`,
        );
      }
      resource.supply(data);
    } catch (cause) {
      if (!(cause instanceof CuepackError)) throw cause;
      const message = `the ${kind} "${reference.slice(0, 200)}" cannot be used: ${cause.message}`;
      throw diagnostics.error(cause.code, message, { line, cause, retryable: cause.retryable });
    }
  }
}

/** A reference is a URI, but people also write a bare `%` in one. */
function decodePath(reference: string): string {
  try {
    return decodeURIComponent(reference);
  } catch {
    return reference;
  }
}

function roleOf(document: TtmlDocument): Role | undefined {
  if (forcedShare(document) === 'all') return 'forced';
  const isCaption = (element: TimedElement | undefined): boolean =>
    element !== undefined && (/\bcaptions?\b/.test(element.attributes['ttm:role'] ?? '') || isCaption(element.parent));
  return document.blocks.length > 0 && document.blocks.every(({ element }) => isCaption(element))
    ? 'caption'
    : undefined;
}

/** A start of programme after the last subtitle would leave nothing, so it cannot be meant. One after most is flagged. */
function isPlausible(start: number, cues: readonly Cue[], context: ReadContext): boolean {
  const before = cues.filter((cue) => cue.end <= start).length;
  const isAfterAll = before > 0 && before === cues.length;
  if (context.programmeStartGiven || (!isAfterAll && (before <= 1 || before <= cues.length / 2))) return true;
  const what = isAfterAll ? 'every subtitle; ignored' : `${before} of the ${cues.length} subtitles`;
  const message = `the start of programme, ${formatClock(flicks(start))}, is after ${what}. Give the programme start to override it`;
  context.diagnostics.warn('programme-start-implausible', message);
  return !isAfterAll;
}
