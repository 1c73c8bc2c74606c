import { readWhole } from '../../bytes/source.js';
import { readZip } from '../../containers/zip.js';
import type { ReadContext } from '../../formats/format.js';
import { readSubtitles } from '../../formats/readers.js';
import type { Subtitles } from '../../model/track.js';
import { hintsInName } from '../file-name.js';
import type { Container } from './container.js';
import { choose } from '../../formats/selection.js';

/** Archivers' own files, and the pictures and fonts that documents refer to. */
const NO_DOCUMENT = /(?:^|\/)(?:__MACOSX\/|\.|Thumbs\.db$)|\.(?:png|jpe?g|gif|svg|[ot]tf|woff2?)$/i;
const DOCUMENT = /\.(?:ttml|xml|dfxp|imsc|srt|vtt|ass|ssa|stl|scc|mcc|ttxt|json)$/i;

async function documentsOf(context: ReadContext) {
  const zip = await readZip(context.source);
  const candidates = zip.paths.filter((path) => !NO_DOCUMENT.test(path));
  const named = candidates.filter((path) => DOCUMENT.test(path));
  const choices = (named.length > 0 ? named : candidates).map((select) => ({ select, summary: 'a file in the zip' }));
  const read = async (path: string): Promise<Subtitles> => {
    const source = await zip.open(path);
    const diagnostics = context.diagnostics.about(source.name);
    const hints = hintsInName(path);
    const language = context.language ?? hints.language;
    const subtitles = await readSubtitles(await readWhole(source), {
      ...context,
      source,
      diagnostics,
      language,
      select: undefined,
    });
    return { ...subtitles, language: subtitles.language ?? hints.language, role: subtitles.role ?? hints.role };
  };
  return { paths: zip.paths, choices, read };
}

/** A document with the images and fonts that it refers to. */
export const container: Container = {
  async read(context) {
    const { choices, read } = await documentsOf(context);
    return read(choose(choices, context).select);
  },
  async inspect(context) {
    const { paths, choices } = await documentsOf(context);
    return { format: 'zip', files: paths, selectable: choices.map(({ select }) => select) };
  },
  async check(context) {
    const { choices, read } = await documentsOf(context);
    const { select } = choose(choices, context);
    return { findings: [], tracks: [{ id: select, subtitles: await read(select) }] };
  },
};
