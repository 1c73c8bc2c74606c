import { writeBox } from '../../../bytes/box.js';
import type { ByteReader } from '../../../bytes/reader.js';
import { ByteWriter } from '../../../bytes/writer.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { SampleFormat, TrackGeometry } from '../../../model/sample.js';
import type { Role } from '../../../model/track.js';
import { roleOfKinds, type Kind } from '../kind.js';
import { bodyOf, Children, eachChild, fullBodyOf, type HeldBox } from './children.js';
import { invalid, reportDamage } from './damage.js';

/** An entry of `elst` (ISO/IEC 14496-12, 8.6.6). */
export interface Edit {
  /** In the movie's ticks. */
  readonly duration: bigint;
  /** In the track's ticks; -1 where nothing is shown. */
  readonly mediaTime: bigint;
  readonly rate: number;
}

/** What `trex` or `tfhd` says of samples that do not say it themselves. `description` counts from 1. */
export interface SampleDefaults {
  readonly description: number;
  readonly duration: number;
  readonly size: number;
  readonly flags: number;
}

export interface Mp4Track extends SampleFormat {
  /** `track_ID`, which is what `select` names. */
  readonly id: number;
  /** Where its `trak` box starts. */
  readonly offset: number;
  /** From `elng`, else `mdhd`, as the file has it; absent for `und`. */
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  readonly kinds: readonly Kind[];
  /** The type of its media header box, such as `nmhd`. */
  readonly mediaHeader?: string;
  /** The tracks that hold this one's chapter titles. */
  readonly chapterTracks: readonly number[];
  readonly edits: readonly Edit[];
  /** Absent if the track has no `trex`. */
  readonly defaults?: SampleDefaults;
  readonly tables: Children;
}

/** What a `moov` box says. */
export interface Movie {
  readonly timescale: number;
  readonly fragmented: boolean;
  readonly tracks: readonly Mp4Track[];
}

/** A damaged track is left out with a warning, so that the others can still be read. */
export function parseMovie(moov: HeldBox, diagnostics: Diagnostics): Movie {
  const children = new Children(moov);
  const mvex = children.find('mvex');
  const defaults = new Map(mvex ? new Children(mvex).all('trex').map(parseTrackExtends) : []);
  const tracks = new Map<number, Mp4Track>();
  for (const trak of children.all('trak')) {
    try {
      const track = parseTrack(trak, diagnostics);
      if (tracks.has(track.id)) throw invalid(`a second track has the number ${track.id}`, trak.offset);
      tracks.set(track.id, { ...track, defaults: defaults.get(track.id) });
    } catch (error) {
      reportDamage(error, 'the track is skipped', diagnostics);
    }
  }
  const { timescale } = parseClock(children.need('mvhd'));
  return { timescale, fragmented: mvex !== undefined, tracks: [...tracks.values()] };
}

function parseTrackExtends(trex: HeldBox): [number, SampleDefaults] {
  const { body } = fullBodyOf(trex);
  return [body.u32(), { description: body.u32(), duration: body.u32(), size: body.u32(), flags: body.u32() }];
}

/** The common start of `mvhd` and `mdhd`, and a reader of what follows the duration. */
function parseClock(box: HeldBox): { timescale: number; rest: ByteReader } {
  const { body, version } = fullBodyOf(box);
  const timescale = body.skip(version === 1 ? 16 : 8).u32();
  return { timescale, rest: body.skip(version === 1 ? 8 : 4) };
}

function parseTrack(trak: HeldBox, diagnostics: Diagnostics): Mp4Track {
  const children = new Children(trak);
  const media = new Children(children.need('mdia'));
  const information = new Children(media.need('minf'));
  const tables = new Children(information.need('stbl'));
  const mdhd = media.need('mdhd');
  const { timescale, rest } = parseClock(mdhd);
  if (timescale === 0) throw invalid('the track has a timescale of 0', mdhd.offset);
  const elng = media.find('elng');
  const language = (elng && parseExtendedLanguage(elng)) ?? unpackLanguage(rest.u16());
  const entries = [...eachChild(tables.need('stsd'), 8)];
  return {
    ...parseTrackHeader(children.need('tkhd')),
    ...parseUserData(children.find('udta'), diagnostics),
    offset: trak.offset,
    codec: entries[0]?.type ?? '',
    handler: fullBodyOf(media.need('hdlr')).body.skip(4).ascii(4),
    descriptions: entries.map(wholeBox),
    timescale,
    language: language === 'und' ? undefined : language,
    mediaHeader: information.boxes.find(({ type }) => type.endsWith('hd'))?.type,
    chapterTracks: parseChapterTracks(children.find('tref')),
    edits: parseEdits(children.find('edts')),
    tables,
  };
}

function wholeBox({ type, data }: HeldBox): Uint8Array {
  const out = new ByteWriter(8 + data.length);
  writeBox(out, type, () => out.bytes(data));
  return out.finish();
}

function parseTrackHeader(tkhd: HeldBox): { id: number; geometry: TrackGeometry } {
  const { body, version } = fullBodyOf(tkhd);
  const pixels = (fixedPoint: number): number => Math.trunc(fixedPoint / 0x1_0000) + 0;
  const id = body.skip(version === 1 ? 16 : 8).u32();
  const layer = body.skip(version === 1 ? 20 : 16).s16();
  const [x, y] = [pixels(body.skip(30).s32()), pixels(body.s32())];
  return { id, geometry: { width: pixels(body.skip(4).u32()), height: pixels(body.u32()), x, y, layer } };
}

/** Early writers left out the version and flags of `elng`. */
function parseExtendedLanguage(elng: HeldBox): string | undefined {
  const tag = (elng.data[0] === 0 ? fullBodyOf(elng).body : bodyOf(elng)).cString();
  return tag === '' ? undefined : tag;
}

/** Below 0x400, QuickTime counts Macintosh languages instead; these are the first. */
const MACINTOSH_LANGUAGES = 'und fr de it nl sv es da pt no he ja ar fi el is mt tr hr zh-Hant'.split(' ');

/** Macintosh code 0 is English, but it is also what a writer that knows no language leaves behind. */
function unpackLanguage(packed: number): string | undefined {
  if (packed < 0x400) return MACINTOSH_LANGUAGES[packed];
  const code = String.fromCharCode(...[10, 5, 0].map((shift) => 0x60 + ((packed >> shift) & 0x1f)));
  return /^[a-z]{3}$/.test(code) ? code : undefined;
}

function parseUserData(
  udta: HeldBox | undefined,
  diagnostics: Diagnostics,
): Pick<Mp4Track, 'kinds' | 'role' | 'label'> {
  const kinds: Kind[] = [];
  let label = '';
  try {
    for (const box of udta ? eachChild(udta) : []) {
      if (box.type === 'name') label = bodyOf(box).cString();
      if (box.type === 'titl') label = fullBodyOf(box).body.skip(2).cString();
      if (box.type !== 'kind') continue;
      const { body } = fullBodyOf(box);
      kinds.push({ scheme: body.cString(), value: body.cString() });
    }
  } catch (error) {
    reportDamage(error, "the track's name and role may be missing", diagnostics);
  }
  // A label goes into manifests, which cannot hold control characters.
  label = label
    .slice(0, 256)
    .replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]+/gu, ' ')
    .trim();
  return { kinds, role: roleOfKinds(kinds), label: label === '' ? undefined : label };
}

function parseChapterTracks(tref: HeldBox | undefined): number[] {
  const chap = tref && new Children(tref).find('chap');
  if (!chap) return [];
  const body = bodyOf(chap);
  return Array.from({ length: body.remaining >> 2 }, () => body.u32());
}

function parseEdits(edts: HeldBox | undefined): Edit[] {
  const elst = edts && new Children(edts).find('elst');
  if (!elst) return [];
  const { body, version } = fullBodyOf(elst);
  return Array.from({ length: body.entries(body.u32(), version === 1 ? 20 : 12) }, () => ({
    duration: version === 1 ? body.u64() : BigInt(body.u32()),
    mediaTime: version === 1 ? body.s64() : BigInt(body.s32()),
    rate: body.s32() / 0x1_0000,
  }));
}
