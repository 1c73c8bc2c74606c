import parser from 'mux.js/lib/tools/caption-packet-parser.js';
import type { Flicks } from '../../model/time.js';
import { CcType, type CaptionPacket } from './decoder.js';

const USER_DATA = 0xb2;
const EXTENSION = 0xb5;
const PICTURE_CODING_EXTENSION = 8;
const ATSC_CAPTIONS = Buffer.from('GA94\x03', 'latin1');

/** SCTE 20 counts lines from line 10. */
const LINE_21 = 11;

export const isUserDataOrExtension = (head: number): boolean => head === USER_DATA || head === EXTENSION;

/** SCTE 20's byte pairs name the field as it is shown, first or second, and have their first bit highest. */
function scte20Captions(data: Uint8Array, topFieldFirst: boolean, pts: Flicks): CaptionPacket[] {
  let position = 0;
  const bit = (): number => ((data[position >> 3] ?? 0) >> (7 - (position++ & 7))) & 1;
  const bits = (count: number): number[] => Array.from({ length: count }, bit);
  const number = (digits: readonly number[]): number => digits.reduce((sum, digit) => sum * 2 + digit, 0);
  return Array.from({ length: number(bits(5)) }, () => bits(26)).flatMap((construct) => {
    const [field, line] = [number(construct.slice(2, 4)), number(construct.slice(4, 9))];
    const ccData = number([...construct.slice(9, 17).reverse(), ...construct.slice(17, 25).reverse()]);
    const type = (field === 2) === topFieldFirst ? CcType.Field2 : CcType.Field1;
    return field !== 0 && line === LINE_21 ? { type, ccData, pts } : [];
  });
}

/** The captions in the user data of an MPEG-2 picture: ATSC A/53 Part 4, else SCTE 20, which cable streams add beside it. */
export function captionsInUserData(units: Iterable<Uint8Array>, time: Flicks): CaptionPacket[] {
  const atsc: CaptionPacket[] = [];
  const cable: CaptionPacket[] = [];
  let topFieldFirst = true;
  for (const unit of units) {
    const [head, first = 0, second = 0, , fourth = 0] = unit;
    if (head === EXTENSION) {
      if (first >> 4 === PICTURE_CODING_EXTENSION) topFieldFirst = fourth >= 0x80;
    } else if (ATSC_CAPTIONS.equals(unit.subarray(1, 6)))
      atsc.push(...parser.parseCaptionPackets(time, unit.subarray(6)));
    else if (first === 0x03 && (second & 0x7f) === 1)
      cable.push(...scte20Captions(unit.subarray(3), topFieldFirst, time));
  }
  return atsc.length > 0 ? atsc : cable;
}
