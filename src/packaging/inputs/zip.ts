import { readWhole } from '../../bytes/source.js';
import { readZip, type Zip } from '../../containers/zip.js';
import type { ReadContext } from '../../formats/format.js';
import { readSubtitles } from '../../formats/readers.js';
import { choose, type Choice } from '../../formats/selection.js';
import { blaming } from '../../model/diagnostics.js';
import type { Subtitles } from '../../model/track.js';
import { hintsInName } from './file-name.js';
import type { Container } from './container.js';
import { containerOf } from './containers.js';

/** Archivers' own files, and the pictures, scenes, fonts and captures that documents refer to. */
const NO_DOCUMENT = /(?:^|\/)(?:__MACOSX\/|\.|Thumbs\.db$)|\.(?:png|jpe?g|gif|svgz?|[ot]tf|woff2?|p?cap|pcapng)$/i;
const DOCUMENT = /\.(?:ttml|xml|dfxp|imsc|srt|vtt|ass|ssa|stl|scc|mcc|ttxt|json|sdp)$/i;

function documentsOf({ paths }: Zip): Choice[] {
  const candidates = paths.filter((path) => !NO_DOCUMENT.test(path));
  const named = candidates.filter((path) => DOCUMENT.test(path));
  return (named.length > 0 ? named : candidates).map((select) => ({ select, summary: 'a file in the zip' }));
}

interface Document {
  readonly path: string;
  readonly context: ReadContext;
  /** Absent for a subtitle file. */
  readonly inner?: Container;
}

/** Where the zip's only document has tracks of its own, `select` may name one of those. */
async function openDocument(zip: Zip, context: ReadContext): Promise<Document> {
  const choices = documentsOf(zip);
  const [only] = choices.length === 1 ? choices : [];
  const path = (only ?? choose(choices, context)).select;
  const source = await zip.open(path);
  const found = await containerOf(source);
  // A zip in a zip could hold itself, and would escape the limit on what is unpacked.
  const inner = found === container ? undefined : found;
  if (!inner) choose(choices, context);
  const select = context.select?.toLowerCase() === path.toLowerCase() ? undefined : context.select;
  const language = context.language ?? hintsInName(path).language;
  return {
    path,
    inner,
    context: { ...context, source, diagnostics: context.diagnostics.about(source.name), language, select },
  };
}

async function readDocument({ path, context, inner }: Document): Promise<Subtitles> {
  const { source } = context;
  const subtitles = await blaming(source.name, async () =>
    inner ? inner.read(context) : readSubtitles(await readWhole(source), context),
  );
  const hints = hintsInName(path);
  return { ...subtitles, language: subtitles.language ?? hints.language, role: subtitles.role ?? hints.role };
}

/** A document, a list of graphics or an SDP, with the files that it refers to. */
export const container: Container = {
  read: async (context) => readDocument(await openDocument(await readZip(context.source), context)),
  async inspect(context) {
    const zip = await readZip(context.source);
    const selectable = documentsOf(zip).map(({ select }) => select);
    const chosen =
      selectable.length === 1 || context.select !== undefined ? await openDocument(zip, context) : undefined;
    const document = chosen && (await blaming(chosen.context.source.name, () => chosen.inner?.inspect(chosen.context)));
    return { format: 'zip', files: zip.paths, selectable, ...(document && { document }) };
  },
  async check(outer) {
    const document = await openDocument(await readZip(outer.source), outer);
    const { path, context, inner } = document;
    if (inner) return blaming(context.source.name, () => inner.check(context));
    return { findings: [], tracks: [{ id: path, subtitles: await readDocument(document) }] };
  },
};
