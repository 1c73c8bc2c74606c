import { ByteReader } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { Flicks } from '../../model/time.js';
import { fromFrames, nominalRate, NTSC_RATE, parseFrameRate, type FrameRate } from '../../model/timecode.js';
import type { Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import { CaptionDecoder, CcType, type CaptionPacket } from './decoder.js';
import { numberedLines, readChosen, readTimedLine, warnOfStrayLine } from './timed-lines.js';

/** The letters that stand for common runs of bytes. G to O are one to nine padding constructs. */
const SHORTHAND: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Array.from('GHIJKLMNO', (letter, index) => [letter, 'FA0000'.repeat(index + 1)])),
  ...{ P: 'FB8080', Q: 'FC8080', R: 'FD8080', S: '9669', T: '6101', U: 'E1000000', Z: '00' },
};

/** An ancillary packet has at most 259 bytes. */
const LONGEST_LINE = 1024;

/** SMPTE ST 334-1: data and secondary identifiers. */
const Ancillary = { DistributionPacket: 0x6101, Line21: 0x6102 } as const;

/** SMPTE ST 334-2: cdp_frame_rate, from 1. */
const PACKET_RATES = ['24000/1001', '24', '25', '30000/1001', '30', '50', '60000/1001', '60'].map(parseFrameRate);
const Section = { Timecode: 0x71, CcData: 0x72 } as const;

function bytesOf(data: string): Buffer | undefined {
  if (data.length > LONGEST_LINE) return undefined;
  const digits = data.toUpperCase().replace(/[G-Z\s]/g, (letter) => SHORTHAND[letter] ?? letter.trim());
  const bytes = Buffer.from(digits, 'hex');
  return bytes.length * 2 === digits.length && bytes.length >= 3 ? bytes : undefined;
}

function constructsOf(bytes: Buffer, pts: Flicks): CaptionPacket[] {
  const reader = new ByteReader(bytes, 'the ancillary packet');
  const kind = reader.u16();
  reader.skip(1);
  if (kind === Ancillary.Line21)
    return [{ type: reader.u8() & 0x80 ? CcType.Field1 : CcType.Field2, ccData: reader.u16(), pts }];
  if (kind !== Ancillary.DistributionPacket) return [];
  let section = reader.skip(7).u8();
  if (section === Section.Timecode) section = reader.skip(4).u8();
  if (section !== Section.CcData) return [];
  return Array.from({ length: reader.u8() & 0x1f }, () => [reader.u8(), reader.u16()] as const)
    .filter(([flags]) => flags & 4)
    .map(([flags, ccData]) => ({ type: flags & 3, ccData, pts }));
}

/**
 * The header says how time codes count, but not whether frames come 1001 times slower; the packets say that.
 * Where they do not, 30 and 60 mean the rates of American television.
 */
function frameRateOf(text: string, context: ReadContext): { rate: FrameRate; dropFrame?: boolean } {
  const [, counted, drop] = /^[ \t]{0,80}Time Code Rate *= *(\d\d(?:\.\d{1,3})?) *(DF)?/im.exec(text) ?? [];
  const declared = parseFrameRate({ '30': '29.97', '60': '59.94' }[counted ?? ''] ?? counted ?? '');
  const [, code = '0'] = /\d[ \t]{1,80}(?:T|6101)[\dA-F]{2}(?:S|9669)[\dA-F]{2}([1-8])/i.exec(text) ?? [];
  const carried = PACKET_RATES[Number(code) - 1];
  const agreed = carried && !drop && (!declared || nominalRate(declared) === nominalRate(carried)) ? carried : declared;
  if (!context.frameRate && !agreed) {
    context.diagnostics.warn(
      'frame-rate-assumed',
      'the file gives no Time Code Rate, so 30000/1001 is assumed; if that is wrong, set frameRate (--frame-rate)',
    );
  }
  return { rate: context.frameRate ?? agreed ?? NTSC_RATE, dropFrame: drop ? true : undefined };
}

/** Reads a MacCaption file: an ancillary data packet on each line, with CEA-608 and CEA-708 inside. */
export function readMcc(text: string, context: ReadContext): Subtitles {
  const { diagnostics } = context;
  const { rate, dropFrame } = frameRateOf(text, context);
  const decoder = new CaptionDecoder(context);
  let dropped = false;
  let [previous, faulty] = [0, 0];
  for (const [line, content] of numberedLines(text)) {
    if (/^(?:\/\/|[a-z][a-z ]{0,40}=)/i.test(content)) continue;
    const timed = readTimedLine(content, rate, dropFrame, (code, message) => diagnostics.once(code, message, { line }));
    if (!timed) {
      if (warnOfStrayLine(content, line, diagnostics)) faulty++;
      continue;
    }
    if (timed.frame < previous)
      diagnostics.warn('timecode-backwards', 'the time code is earlier than the one before it', { line });
    previous = timed.frame;
    dropped ||= timed.dropFrame;
    const packets = readPacket(timed.data, fromFrames(timed.frame, rate));
    if (!packets) {
      faulty++;
      diagnostics.warn('caption-line-invalid', 'the line is not a whole ancillary data packet; it is left out', {
        line,
      });
    }
    for (const packet of packets ?? []) decoder.push(packet, line);
  }
  return readChosen(decoder, { format: 'mcc', frameRate: rate, dropFrame: dropped }, faulty, context);
}

function readPacket(data: string, time: Flicks): CaptionPacket[] | undefined {
  const bytes = bytesOf(data);
  try {
    return bytes && constructsOf(bytes, time);
  } catch (error) {
    if (error instanceof CuepackError) return undefined;
    throw error;
  }
}
