import type { ByteSource } from '../../../bytes/source.js';
import { blaming, CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { bodyOf, type HeldBox } from './children.js';
import { parseMovie, type Mp4Track } from './movie.js';
import { topLevelBoxes } from './top-level.js';
import { holdBox, type Mp4File, type Mp4Part, type Segments } from './walk.js';
import { SourceWindow } from './window.js';

export type { Mp4File, Mp4Part, Mp4Track, Segments };
export { nalLengthSize } from './sample-entry.js';
export { readSegmentIndex, type SegmentIndex } from '../segment-index.js';
export { readStoredTrack } from './stored-track.js';

/** Reads a file's or an init segment's `moov`, wherever it lies, and nothing else. */
export function openMp4(input: ByteSource | Mp4Part, diagnostics: Diagnostics): Promise<Mp4File> {
  const part = 'source' in input ? input : { source: input };
  return blaming(part.source.name, async () => {
    const window = new SourceWindow(part.source);
    let brands: string[] = [];
    let hasFragments = false;
    for await (const header of topLevelBoxes(window, part.start, Math.min(part.end ?? Infinity, part.source.size))) {
      if (header.type === 'ftyp' && header.size <= 1024) brands = parseBrands(await holdBox(window, header));
      if (header.type === 'moov') return { ...parseMovie(await holdBox(window, header), diagnostics), part, brands };
      hasFragments ||= header.type === 'moof';
    }
    if (hasFragments) {
      const message = 'this is a media segment without its init segment; give the manifest, or join the two files';
      throw new CuepackError('mp4-init-missing', message);
    }
    throw new CuepackError('mp4-movie-missing', 'there is no "moov" box; the file is cut short or was never finished');
  });
}

function parseBrands(ftyp: HeldBox): string[] {
  const body = bodyOf(ftyp);
  const words = Array.from({ length: body.remaining >> 2 }, () => body.ascii(4));
  return [...new Set(words.filter((_, index) => index !== 1))];
}
