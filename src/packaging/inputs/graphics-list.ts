import { readWhole } from '../../bytes/source.js';
import type { ReadContext } from '../../formats/format.js';
import { readList } from '../../formats/graphics/list/read-list.js';
import { decodeText } from '../../formats/text/decode.js';
import type { Subtitles } from '../../model/track.js';
import { summarise } from './cue-summary.js';
import { describeGraphics } from './graphics-summary.js';
import type { Container } from './container.js';

async function read(context: ReadContext): Promise<Subtitles> {
  const { source, select, diagnostics } = context;
  if (select !== undefined) {
    diagnostics.warn('select-ignored', `a list holds one track, so select ${JSON.stringify(select)} has no effect`);
  }
  return readList(await decodeText(await readWhole(source), context), context);
}

/** A JSON list of pictures, scenes and text. */
export const container: Container = {
  read,
  async inspect(context) {
    const subtitles = await read(context);
    const { format, language, role, label, cues } = subtitles;
    return { format, language, role, label, ...describeGraphics(subtitles), cues: cues.map(summarise) };
  },
  check: async (context) => ({ findings: [], tracks: [{ id: '1', subtitles: await read(context) }] }),
};
