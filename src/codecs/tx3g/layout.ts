import {
  DisplayFlag,
  Justification,
  SCROLL_DIRECTION_SHIFT,
  SCROLL_DIRECTIONS,
  writeDescription,
  type Font,
  type StyleRecord,
  type TextBox,
} from '../../formats/tx3g/description.js';
import { WHITE } from '../../formats/tx3g/runs.js';
import { clamp } from '../../model/clamp.js';
import { lineText, type Area, type Cue, type Line, type Placement } from '../../model/cue.js';
import type { TrackGeometry } from '../../model/sample.js';
import type { TextTrack } from '../../model/track.js';
import { geometryOf, parseColor, type Tx3gOptions } from './options.js';

/** Tells of something that tx3g cannot say. */
export type Lose = (what: string, cue: Cue) => void;

type Anchor = NonNullable<Placement['anchor']>;

/** What only a sample description can say about placement. */
interface Setting {
  readonly along: number;
  readonly anchor: Anchor;
  readonly vertical: boolean;
}

const SAFE_AREA: Area = { left: 0.05, top: 0.05, width: 0.9, height: 0.9 };
/** Every description repeats the font table, and a decoder holds 4,096 bytes of descriptions. */
const FONT_TABLE_BYTES = 256;
/** Generous guesses in ems, so that a box made for some lines does not clip them. */
const LINE_HEIGHT = 1.5;
const CHARACTER_WIDTH = 0.7;
const FULL_WIDTH = /[\u2e80-\uffef]/g;

interface LineSize {
  readonly width: number;
  readonly height: number;
}

/** A box just wide enough for the lines, at the left, centre or right of `room`. */
function column(room: TextBox, along: number, lines: readonly LineSize[]): TextBox {
  const widest = Math.ceil(lines.reduce((most, { width }) => Math.max(most, width), 1));
  const spare = Math.max(room.right - room.left - widest, 0);
  const before = along === Justification.start ? 0 : along === Justification.end ? spare : Math.round(spare / 2);
  return { ...room, left: room.left + before, right: room.right - (spare - before) };
}

function settingOf({ align = 'center', anchor = 'bottom', vertical, direction }: Placement = {}): Setting {
  const atStart = align === 'left' || align === (direction === 'rtl' ? 'end' : 'start');
  const along = align === 'center' ? Justification.center : atStart ? Justification.start : Justification.end;
  return { along, anchor, vertical: vertical !== undefined };
}

const keyOf = ({ along, anchor, vertical }: Setting): string => `${along} ${anchor} ${String(vertical)}`;

function commonestSetting(cues: readonly Cue[]): Setting {
  const counts = new Map<string, number>();
  let best = { setting: settingOf(), count: 0 };
  for (const cue of cues) if (!cue.placement) best.count++;
  counts.set(keyOf(best.setting), best.count);
  for (const { placement } of cues) {
    if (!placement) continue;
    const setting = settingOf(placement);
    const count = (counts.get(keyOf(setting)) ?? 0) + 1;
    counts.set(keyOf(setting), count);
    if (count > best.count) best = { setting, count };
  }
  return best.setting;
}

/**
 * A track's descriptions. Most players heed only the first, and FFmpeg 5.1 cannot open a track that has two. So there is
 * one, with the commonest placement, and `tbox` says the others, unless the job asks for a description per alignment.
 */
export class Layout {
  readonly geometry: TrackGeometry;
  readonly style: StyleRecord;
  readonly background: number;
  hasKaraoke = false;
  private hasBoxes = false;
  private readonly settings: [Setting, ...Setting[]];
  private readonly fonts: Font[];

  constructor(
    private readonly track: TextTrack,
    private readonly options: Tx3gOptions,
    private readonly lose: Lose,
  ) {
    this.geometry = geometryOf(options);
    const size = options.fontSize ?? clamp(Math.round(this.geometry.height / 20), 12, 255);
    this.style = { start: 0, end: 0, fontId: 1, face: 0, size, color: WHITE };
    this.background = options.background ? parseColor(options.background) : 0;
    this.settings = [commonestSetting(track.cues)];
    this.fonts = [{ id: 1, name: options.font ?? 'Sans-Serif' }];
  }

  fontId(name: string, cue: Cue): number {
    const known = this.fonts.find((font) => font.name === name);
    if (known) return known.id;
    const size = this.fonts.reduce((sum, font) => sum + 3 + Buffer.byteLength(font.name), Buffer.byteLength(name));
    if (size <= FONT_TABLE_BYTES) return this.fonts.push({ id: this.fonts.length + 1, name });
    this.lose(`fonts beyond a table of ${FONT_TABLE_BYTES} bytes`, cue);
    return this.style.fontId;
  }

  /** The description and the box that put the lines of `cues` where `leader` wants to be. */
  place(leader: Cue, cues: readonly Cue[]): { description: number; box?: TextBox } {
    const wanted = settingOf(leader.placement);
    const description = this.descriptionFor(wanted, leader);
    const { along, anchor, vertical } = this.settings[description] ?? wanted;
    const area = leader.placement?.area;
    const aligned = along === wanted.along;
    if (!area && (vertical || (aligned && anchor === wanted.anchor))) return { description };
    this.hasBoxes = true;
    const room = this.pixels(area ?? SAFE_AREA);
    if (vertical || (aligned && anchor === wanted.anchor && cues.length === 1)) return { description, box: room };
    const lines = cues.flatMap((cue) => cue.lines.map((line) => this.measure(line)));
    return { description, box: this.band(aligned ? room : column(room, wanted.along, lines), wanted.anchor, lines) };
  }

  descriptions(): Uint8Array[] {
    return this.settings.map(({ along, anchor, vertical }) => {
      const atStart = anchor === (vertical ? 'bottom' : 'top');
      const across = anchor === 'middle' ? Justification.center : atStart ? Justification.start : Justification.end;
      return writeDescription({
        displayFlags: this.displayFlags() | (vertical ? DisplayFlag.verticalText : 0),
        horizontalJustification: vertical ? across : along,
        verticalJustification: vertical ? along : across,
        background: this.background,
        box: this.pixels(SAFE_AREA),
        style: this.style,
        fonts: this.fonts,
      });
    });
  }

  private descriptionFor(wanted: Setting, cue: Cue): number {
    const found = this.settings.findIndex(
      ({ along, anchor, vertical }) =>
        along === wanted.along && vertical === wanted.vertical && (!vertical || anchor === wanted.anchor),
    );
    if (found !== -1) return found;
    if (this.options.alignment === 'descriptions' && this.options.handler !== 'sbtl')
      return this.settings.push(wanted) - 1;
    this.lose('two alignments or writing directions in one description, so a text box stands in for the rarer', cue);
    return 0;
  }

  private measure(line: Line): LineSize {
    const em = this.style.size * line.reduce((most, run) => Math.max(most, run.fontScale ?? 1), 1);
    const text = lineText(line);
    const wide = text.match(FULL_WIDTH)?.length ?? 0;
    return { width: em * (wide + (text.length - wide) * CHARACTER_WIDTH), height: em * LINE_HEIGHT };
  }

  /** A box just high enough for the lines, at the top, middle or bottom of `room`, and inside the track. */
  private band(room: TextBox, anchor: Anchor, lines: readonly LineSize[]): TextBox {
    const rows = ({ width }: LineSize): number => Math.max(Math.ceil(width / Math.max(room.right - room.left, 1)), 1);
    let height = lines.reduce((sum, line) => sum + rows(line) * line.height, 0);
    height = Math.min(Math.round(height), this.geometry.height);
    const spare = room.bottom - room.top - height;
    const wanted = room.top + (anchor === 'top' ? 0 : anchor === 'middle' ? Math.round(spare / 2) : spare);
    const top = clamp(wanted, 0, this.geometry.height - height);
    return { ...room, top, bottom: top + height };
  }

  private pixels({ left, top, width, height }: Area): TextBox {
    const scale = (fraction: number, whole: number): number => Math.round(clamp(fraction, 0, 1) * whole);
    return {
      top: scale(top, this.geometry.height),
      left: scale(left, this.geometry.width),
      bottom: scale(top + height, this.geometry.height),
      right: scale(left + width, this.geometry.width),
    };
  }

  private displayFlags(): number {
    const { scroll } = this.options;
    let flags = SCROLL_DIRECTIONS.indexOf(scroll?.direction ?? 'up') << SCROLL_DIRECTION_SHIFT;
    if (scroll && scroll.mode !== 'out') flags |= DisplayFlag.scrollIn;
    if (scroll && scroll.mode !== 'in') flags |= DisplayFlag.scrollOut;
    if (this.hasKaraoke) flags |= DisplayFlag.continuousKaraoke;
    if (this.hasBoxes && this.options.handler === 'sbtl') flags |= DisplayFlag.verticalPlacement;
    if (this.track.role === 'forced') flags |= DisplayFlag.someForced | DisplayFlag.allForced;
    return flags;
  }
}
