import { writeBox, writeFullBox } from '../../../bytes/box.js';
import type { ByteWriter } from '../../../bytes/writer.js';
import { threeLetterCode } from '../../../formats/language-codes.js';
import type { SampleFormat, TrackGeometry } from '../../../model/sample.js';
import type { Role } from '../../../model/track.js';
import { ROLE_SCHEME, ROLE_VALUES } from '../kind.js';

/** What a file says about a track for a player's menu. A `TextTrack` is one. */
export interface TrackLabels {
  readonly language: string;
  readonly role?: Role;
  readonly label?: string;
}

export interface MovieToWrite {
  readonly format: SampleFormat;
  readonly labels: TrackLabels;
  /** In ticks; 0 in an init segment. */
  readonly duration: number;
  /** The media time, in ticks, that is shown first. */
  readonly mediaStart?: number;
  /** Writes what follows `stsd` in `stbl`. */
  readonly writeSampleTables: () => void;
  /** Writes what follows `trak` in `moov`. */
  readonly writeExtends?: () => void;
}

/** Every file that we write holds one track. */
export const TRACK_ID = 1;
export const MAX_U32 = 0xffff_ffff;

const FIXED_ONE = 0x1_0000;
const NO_GEOMETRY: TrackGeometry = { width: 0, height: 0, x: 0, y: 0, layer: 0 };
const HANDLER_NAMES: Readonly<Record<string, string>> = { vide: 'Video', soun: 'Audio' };

/** `ftyp` or `styp` (ISO/IEC 14496-12, 4.3 and 8.16.2). The first brand is the major one. */
export function writeBrands(out: ByteWriter, type: 'ftyp' | 'styp', brands: readonly [string, ...string[]]): void {
  writeBox(out, type, () => {
    out.ascii(brands[0]).u32(0);
    for (const brand of brands) out.ascii(brand);
  });
}

/** `moov` with one track, whose clock is also the movie's. Creation times are 0, so that a job gives the same bytes. */
export function writeMovie(out: ByteWriter, movie: MovieToWrite): void {
  writeBox(out, 'moov', () => {
    writeClockBox(out, 'mvhd', movie, () => {
      out.u32(FIXED_ONE).u16(0x100).fill(0, 10);
      writeMatrix(out, NO_GEOMETRY);
      out.fill(0, 24).u32(TRACK_ID + 1);
    });
    writeBox(out, 'trak', () => {
      writeTrackHeader(out, movie);
      if (movie.mediaStart) writeEdit(out, movie.mediaStart);
      writeMedia(out, movie);
      writeUserData(out, movie.labels);
    });
    movie.writeExtends?.();
  });
}

/** `mvhd` and `mdhd` start alike (8.2.2, 8.4.2). */
function writeClockBox(out: ByteWriter, type: string, { format, duration }: MovieToWrite, writeRest: () => void): void {
  const long = duration >= MAX_U32;
  writeFullBox(out, type, long ? 1 : 0, 0, () => {
    if (long) out.fill(0, 16).u32(format.timescale).u64(duration);
    else out.fill(0, 8).u32(format.timescale).u32(duration);
    writeRest();
  });
}

function writeMatrix(out: ByteWriter, { x, y }: TrackGeometry): void {
  for (const value of [FIXED_ONE, 0, 0, 0, FIXED_ONE, 0, x * FIXED_ONE, y * FIXED_ONE, 0x4000_0000]) out.s32(value);
}

/** `tkhd` (8.3.2): enabled and in the movie. */
function writeTrackHeader(out: ByteWriter, { format, duration }: MovieToWrite): void {
  const geometry = format.geometry ?? NO_GEOMETRY;
  const long = duration >= MAX_U32;
  const volume = format.handler === 'soun' ? 0x100 : 0;
  writeFullBox(out, 'tkhd', long ? 1 : 0, 3, () => {
    if (long) out.fill(0, 16).u32(TRACK_ID).u32(0).u64(duration);
    else out.fill(0, 8).u32(TRACK_ID).u32(0).u32(duration);
    out.fill(0, 8).s16(geometry.layer).u16(0).u16(volume).u16(0);
    writeMatrix(out, geometry);
    out.u32(geometry.width * FIXED_ONE).u32(geometry.height * FIXED_ONE);
  });
}

/** `elst` (8.6.6) with one edit, whose duration of 0 stands for all the fragments to come. */
function writeEdit(out: ByteWriter, mediaStart: number): void {
  writeBox(out, 'edts', () => {
    writeFullBox(out, 'elst', 0, 0, () => out.u32(1).u32(0).u32(mediaStart).u32(FIXED_ONE));
  });
}

function writeMedia(out: ByteWriter, movie: MovieToWrite): void {
  const { format, labels } = movie;
  writeBox(out, 'mdia', () => {
    writeClockBox(out, 'mdhd', movie, () => out.u16(packLanguage(threeLetterCode(labels.language))).u16(0));
    writeFullBox(out, 'hdlr', 0, 0, () => {
      out.u32(0).ascii(format.handler).fill(0, 12);
      out.cString(labels.label ?? HANDLER_NAMES[format.handler] ?? 'Subtitles');
    });
    writeFullBox(out, 'elng', 0, 0, () => out.cString(labels.language));
    writeBox(out, 'minf', () => {
      writeMediaHeader(out, format.handler);
      writeSelfReference(out);
      writeBox(out, 'stbl', () => {
        writeFullBox(out, 'stsd', 0, 0, () => {
          out.u32(format.descriptions.length);
          for (const description of format.descriptions) out.bytes(description);
        });
        movie.writeSampleTables();
      });
    });
  });
}

/** Three letters of five bits each (8.4.2.3). */
function packLanguage(code: string): number {
  const letter = (index: number): number => code.charCodeAt(index) & 0x1f;
  return (letter(0) << 10) | (letter(1) << 5) | letter(2);
}

/** The media header that a handler calls for. DIMS scenes count as video (3GPP TS 26.142, 7.2.2). */
export function mediaHeaderFor(handler: string): 'vmhd' | 'smhd' | 'sthd' | 'nmhd' {
  if (handler === 'vide' || handler === 'sdsm') return 'vmhd';
  if (handler === 'soun') return 'smhd';
  return handler === 'subt' ? 'sthd' : 'nmhd';
}

function writeMediaHeader(out: ByteWriter, handler: string): void {
  const type = mediaHeaderFor(handler);
  const zeros = { vmhd: 8, smhd: 4, sthd: 0, nmhd: 0 }[type];
  writeFullBox(out, type, 0, type === 'vmhd' ? 1 : 0, () => out.fill(0, zeros));
}

/** `dinf` (8.7.1): the samples are in this file. */
function writeSelfReference(out: ByteWriter): void {
  writeBox(out, 'dinf', () => {
    writeFullBox(out, 'dref', 0, 0, () => {
      out.u32(1);
      writeFullBox(out, 'url ', 0, 1);
    });
  });
}

/** `kind` (8.10.4), and the QuickTime `name` that players show in their menus. */
function writeUserData(out: ByteWriter, { role, label }: TrackLabels): void {
  if (role === undefined && label === undefined) return;
  writeBox(out, 'udta', () => {
    if (role) writeFullBox(out, 'kind', 0, 0, () => out.cString(ROLE_SCHEME).cString(ROLE_VALUES[role]));
    if (label !== undefined) writeBox(out, 'name', () => out.utf8(label));
  });
}
