import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { CuepackError } from '../../model/diagnostics.js';
import { writeSection, type Section } from './sections.js';

export const PAT_TABLE = 0x00;
export const PMT_TABLE = 0x02;

export const DescriptorTag = {
  Registration: 0x05,
  ConditionalAccess: 0x09,
  Language: 0x0a,
  Iod: 0x1d,
  Sl: 0x1e,
  Mpeg4Text: 0x2d,
  VbiTeletext: 0x46,
  Teletext: 0x56,
} as const;

export interface Descriptor {
  readonly tag: number;
  readonly body: Uint8Array;
}

export interface ElementaryStream {
  readonly pid: number;
  readonly streamType: number;
  readonly descriptors: readonly Descriptor[];
}

/** One programme as its PMT describes it (ISO/IEC 13818-1, 2.4.4.8). */
export interface ProgramMap {
  /** 0 for the programme that is guessed where a capture has no tables. */
  readonly number: number;
  readonly pmtPid: number;
  readonly version: number;
  readonly pcrPid: number;
  readonly descriptors: readonly Descriptor[];
  readonly streams: readonly ElementaryStream[];
}

/** A line of the PAT. Number 0 names the network PID. */
export type Association = Pick<ProgramMap, 'number' | 'pmtPid'>;

export const findDescriptor = (descriptors: readonly Descriptor[], tag: number): Uint8Array | undefined =>
  descriptors.find((descriptor) => descriptor.tag === tag)?.body;

export function readPat({ body }: Section): Association[] {
  const reader = new ByteReader(body, 'the PAT');
  const programmes: Association[] = [];
  while (reader.remaining >= 4) programmes.push({ number: reader.u16(), pmtPid: reader.u16() & 0x1fff });
  return programmes;
}

export function writePat(programmes: readonly Association[]): Uint8Array {
  const out = new ByteWriter();
  for (const { number, pmtPid } of programmes) out.u16(number).u16(0xe000 | pmtPid);
  return writeSection({ tableId: PAT_TABLE, extension: 1, version: 0, current: true, body: out.finish() });
}

function readDescriptors(reader: ByteReader): Descriptor[] {
  const loop = reader.part(reader.u16() & 0xfff);
  const descriptors: Descriptor[] = [];
  while (loop.remaining > 0) descriptors.push({ tag: loop.u8(), body: loop.bytes(loop.u8()) });
  return descriptors;
}

function writeDescriptors(out: ByteWriter, descriptors: readonly Descriptor[]): void {
  out.u16(0xf000 | descriptors.reduce((sum, { body }) => sum + 2 + body.length, 0));
  for (const { tag, body } of descriptors) out.u8(tag).u8(body.length).bytes(body);
}

/** Undefined if a length in the section points past its end. */
export function readPmt({ extension, version, body }: Section, pmtPid: number): ProgramMap | undefined {
  const reader = new ByteReader(body, 'the PMT');
  try {
    const pcrPid = reader.u16() & 0x1fff;
    const descriptors = readDescriptors(reader);
    const streams: ElementaryStream[] = [];
    while (reader.remaining > 0) {
      streams.push({ streamType: reader.u8(), pid: reader.u16() & 0x1fff, descriptors: readDescriptors(reader) });
    }
    return { number: extension, pmtPid, version, pcrPid, descriptors, streams };
  } catch (error) {
    if (error instanceof CuepackError) return undefined;
    throw error;
  }
}

/** A PMT is one section, and section_length may not pass 1021 (2.4.4.9). */
const LARGEST_PMT_BODY = 1012;

export function writePmt(map: ProgramMap, current = true): Uint8Array {
  const out = new ByteWriter().u16(0xe000 | map.pcrPid);
  writeDescriptors(out, map.descriptors);
  for (const { streamType, pid, descriptors } of map.streams) {
    writeDescriptors(out.u8(streamType).u16(0xe000 | pid), descriptors);
  }
  if (out.length > LARGEST_PMT_BODY) {
    const message = `with the text, the PMT would be ${out.length - LARGEST_PMT_BODY} bytes longer than the 1,024 that a PMT can have; carry fewer tracks`;
    throw new CuepackError('ts-pmt-full', message);
  }
  return writeSection({ tableId: PMT_TABLE, extension: map.number, version: map.version, current, body: out.finish() });
}
