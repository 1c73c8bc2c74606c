import { formatClock } from '../../model/time.js';
import { fromFrames, nominalRate, NTSC_RATE } from '../../model/timecode.js';
import type { Subtitles } from '../../model/track.js';
import { CaptionDecoder, CcType } from '../cea/decoder.js';
import { numberedLines, readChosen, readTimedLine, warnOfStrayLine } from '../cea/timed-lines.js';
import type { ReadContext } from '../format.js';
import { refuseTooManyCues } from '../text/limits.js';

/** Characters, then a carriage return or End Of Caption, perhaps on the next line or after an erase. */
const CAPTION_END = /\s[2-7a-f][\da-f]{3}\s{1,9}(?:\d\d:\S{8}\s{1,9})?(?:[19]42c\s){0,2}[19][45cd](?:2f|[2a]d)/gi;

/** A line that has to wait longer than this for the one before it is worth a warning. */
const NOTICEABLE_FRAMES = 15;

/** A file does not name its field, but the second field has command codes of its own. */
function fieldOf(pair: number): number | undefined {
  if ((pair & 0x7670) !== 0x1420) return undefined;
  return pair & 0x0100 ? CcType.Field2 : CcType.Field1;
}

/** Reads a Scenarist file: each line is a time code and CEA-608 byte pairs, which are sent one a frame from then on. */
export function readScc(text: string, context: ReadContext): Subtitles {
  const { diagnostics } = context;
  refuseTooManyCues(text, CAPTION_END);
  const rate = context.frameRate ?? NTSC_RATE;
  // At 50 and 60 frames a second, a field's pairs come in every other frame.
  const step = Math.ceil(nominalRate(rate) / 30);
  const decoder = new CaptionDecoder(context);
  const countings = new Set<boolean>();
  const faulty = new Set<number>();
  let field: number = CcType.Field1;
  let commanded = false;
  let [previous, frame] = [0, 0];
  for (const [line, content] of numberedLines(text)) {
    if (/^(?:Scenarist_SCC\s+V[\d.]+$|\/\/)/i.test(content)) continue;
    const timed = readTimedLine(content, rate, undefined, (code, message) => diagnostics.once(code, message, { line }));
    if (!timed) {
      if (warnOfStrayLine(content, line, diagnostics)) faulty.add(line);
      continue;
    }
    if (countings.add(timed.dropFrame).size > 1) {
      diagnostics.once('timecode-mixed', 'drop-frame and non-drop time codes are mixed; each is read as it is marked', {
        line,
      });
    }
    if (timed.frame < previous) {
      diagnostics.warn('timecode-backwards', 'the time code is earlier than the one before it', { line });
      frame = timed.frame;
    } else if (frame - timed.frame > NOTICEABLE_FRAMES * step) {
      const message = `the line before is still being sent, so this one begins at ${formatClock(fromFrames(frame, rate))}`;
      diagnostics.warn('scc-line-delayed', message, { line });
    }
    [previous, frame] = [timed.frame, Math.max(frame, timed.frame)];
    // Where two files are joined, the second one's title may follow the last pair of the first.
    for (const [word] of timed.data.replace(/Scenarist_SCC V[\d.]{1,8}$/i, '').matchAll(/\S+/g)) {
      if (/^[\da-f]{4}$/i.test(word)) {
        const ccData = parseInt(word, 16);
        commanded ||= (ccData & 0x7000) === 0x1000;
        if (!commanded && (ccData & 0x6060) !== 0) {
          diagnostics.once('caption-text-skipped', 'characters before the first control code are left out', { line });
        }
        field = fieldOf(ccData) ?? field;
        decoder.push({ type: field, ccData, pts: fromFrames(frame, rate) }, line);
      } else {
        faulty.add(line);
        diagnostics.warn(
          'scc-pair-invalid',
          `${JSON.stringify(word.slice(0, 20))} is not four hex digits; it is left out`,
          { line },
        );
      }
      frame += step;
    }
  }
  return readChosen(decoder, { format: 'scc', frameRate: rate, dropFrame: countings.has(true) }, faulty.size, context);
}
