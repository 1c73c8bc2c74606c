import { plainLines } from '../../../model/cue.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { StoredTrack } from '../../../model/sample.js';
import type { Subtitles } from '../../../model/track.js';

/** QuickTime text, which chapter tracks use: a 16-bit length and the text, in UTF-8 or in UTF-16 after a mark. */
export function decodeQuickTimeText({ samples }: StoredTrack, diagnostics: Diagnostics): Subtitles {
  diagnostics.once('feature-lost', 'the styles of QuickTime text are not read');
  const cues = samples.flatMap(({ start, end, data }) => {
    const bytes = data.subarray(2, 2 + 256 * (data[0] ?? 0) + (data[1] ?? 0));
    const encoding = bytes[0] === 0xfe ? 'utf-16be' : bytes[0] === 0xff ? 'utf-16le' : 'utf-8';
    const text = new TextDecoder(encoding).decode(bytes);
    if (text.includes('\uFFFD'))
      diagnostics.once('mp4-text-encoding', 'some QuickTime text is not Unicode; its other characters are lost');
    return text === '' ? [] : [{ start, end, lines: plainLines(text.replace(/\r\n?/g, '\n')) }];
  });
  return { format: 'quicktime-text', cues };
}
