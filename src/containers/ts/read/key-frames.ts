import { StreamType } from '../stream-types.js';

/** What a start code says: the picture is, or is not, one to start decoding at, or decoding parameters precede it. */
type Clue = 'key' | 'other' | 'parameters' | 'intra' | undefined;

/** Takes the three bytes that follow a start code. */
type ClueReader = (code: number, first: number, second: number) => Clue;

/** ISO/IEC 13818-2, 6.2.2.1 and 6.2.3. */
const mpeg2Clue: ClueReader = (code, _first, second) => {
  if (code === 0xb3) return 'parameters';
  if (code !== 0x00) return undefined;
  return ((second >> 3) & 7) === 1 ? 'intra' : 'other';
};

/** ITU-T H.264, 7.3.1 and 7.3.3. Broadcasts often have no IDR pictures, only I pictures behind parameter sets. */
const h264Clue: ClueReader = (code, first) => {
  const type = code & 0x1f;
  if (type === 5) return 'key';
  if (type === 7) return 'parameters';
  if (type !== 1 && type !== 2) return undefined;
  // first_mb_in_slice 0 and then slice_type 7 or 2, as Exp-Golomb codes.
  return first === 0b1_0001000 || first >> 4 === 0b1_011 ? 'intra' : 'other';
};

/** ITU-T H.265, Table 7-1: types 16 to 23 are random access points. */
const hevcClue: ClueReader = (code) => {
  const type = (code >> 1) & 0x3f;
  if (type >= 32) return undefined;
  return type >= 16 && type <= 23 ? 'key' : 'other';
};

const CLUE_READERS: Readonly<Record<number, ClueReader>> = {
  [StreamType.Mpeg1Video]: mpeg2Clue,
  [StreamType.Mpeg2Video]: mpeg2Clue,
  [StreamType.H264]: h264Clue,
  [StreamType.Hevc]: hevcClue,
};

/** Reads a picture's first bytes, across packets, only until it knows whether decoding can start there. */
export class KeyFrameSniffer {
  private read: ClueReader | undefined;
  /** The last six bytes, as two halves. */
  private older = 0;
  private newer = 0;
  private parameters = false;

  /** False for a codec that is not known here. */
  begin(streamType: number): boolean {
    this.read = CLUE_READERS[streamType];
    this.older = this.newer = 0xffffff;
    this.parameters = false;
    return this.read !== undefined;
  }

  /** Undefined while more bytes are needed. */
  push(data: Buffer, start: number, end: number): boolean | undefined {
    let { older, newer } = this;
    for (let at = start; at < end; at++) {
      older = ((older << 8) | (newer >> 16)) & 0xffffff;
      newer = ((newer << 8) | (data[at] ?? 0)) & 0xffffff;
      if (older !== 1) continue;
      const clue = this.read?.(newer >> 16, (newer >> 8) & 0xff, newer & 0xff);
      if (clue === 'parameters') this.parameters = true;
      else if (clue) return clue === 'key' || (clue === 'intra' && this.parameters);
    }
    this.older = older;
    this.newer = newer;
    return undefined;
  }
}
