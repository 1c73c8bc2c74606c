/** The IMSC Hypothetical Render Model (W3C Recommendation, 25 April 2024), under its own names for the constants. */
import { FLICKS_PER_SECOND } from '../../model/time.js';
import type { HrmViolation } from './verdict.js';

/** The longest time available for painting, in seconds. */
const IPD = 1;
/** Root containers of background a second. */
const BDRAW = 12;
/** The glyph cache, in squares of the root container's height. */
const NGBS = 1;
/** Sums of fractions that should meet a bound exactly may pass it by this much. */
const EPSILON = 1e-9;

const COPIED_FAST = /[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Hebrew}\p{sc=Common}]/u;
const RENDERED_SLOWLY = /[\p{sc=Han}\p{sc=Katakana}\p{sc=Hiragana}\p{sc=Bopomofo}\p{sc=Hangul}]/u;
/** Below this, every character is Latin or Common. */
const LATIN_END = 0x100;

export interface PaintedText {
  readonly text: string;
  /** Equal for text whose characters are the same glyphs. */
  readonly glyphStyle: string;
  /** As a fraction of the root container's height. */
  readonly fontSize: number;
}

/** What painting one screen with a presented region takes. */
export interface Painting {
  /** The sum of each region's area times its number of backgrounds, in root containers. */
  readonly backgroundArea: number;
  readonly texts: readonly PaintedText[];
}

/** For each character of one style, the number of the last painting that used it. */
interface LastUses {
  readonly latin: Int32Array;
  readonly other: Map<number, number>;
}

export class RenderModel {
  private lastTime = -Infinity;
  /** Starts above 1, so that 0, "never used", is not the painting before the first. */
  private count = 1;
  private styles = new Map<string, LastUses>();
  private previousStyles = new Map<string, LastUses>();

  /** Paints the next screen that is not empty, due at `time` flicks, and adds what goes wrong to `violations`. */
  paint(time: number, { backgroundArea, texts }: Painting, violations: HrmViolation[]): void {
    const now = ++this.count;
    [this.previousStyles, this.styles] = [this.styles, new Map<string, LastUses>()];
    let needed = (1 + backgroundArea) / BDRAW;
    let cached = 0;
    for (const { text, glyphStyle, fontSize } of texts) {
      const { latin, other } = this.usesOf(glyphStyle);
      const area = fontSize * fontSize;
      for (let index = 0; index < text.length; index++) {
        const code = text.codePointAt(index) ?? 0;
        if (code > 0xffff) index++;
        if (code === 10) continue;
        const last = (code < LATIN_END ? latin[code] : other.get(code)) ?? 0;
        needed += area / (last >= now - 1 ? copyRate(code) : renderRate(code));
        if (last === now) continue;
        cached += area;
        if (code < LATIN_END) latin[code] = now;
        else other.set(code, now);
      }
    }

    const available = Math.min(IPD, (time - this.lastTime) / FLICKS_PER_SECOND);
    this.lastTime = time;
    const seconds = Math.round((time / FLICKS_PER_SECOND) * 1e6) / 1e6;
    if (needed > available + EPSILON) {
      const advice = available < IPD ? 'show it later or' : 'split it or';
      const message = `the screen at ${seconds} s takes ${needed.toFixed(3)} s to paint and has ${available.toFixed(3)} s; ${advice} use less text and fewer backgrounds`;
      violations.push({ code: 'hrm-paint-time', message, time: seconds });
    }
    if (cached > NGBS + EPSILON) {
      const message = `the glyphs of the screen at ${seconds} s need ${(cached * 100).toFixed(1)}% of the glyph cache; use smaller text, fewer styles or less text`;
      violations.push({ code: 'hrm-glyph-cache', message, time: seconds });
    }
  }

  private usesOf(style: string): LastUses {
    const uses = this.styles.get(style) ??
      this.previousStyles.get(style) ?? { latin: new Int32Array(LATIN_END), other: new Map<number, number>() };
    this.styles.set(style, uses);
    return uses;
  }
}

/** GCpy */
const copyRate = (code: number): number => (code < LATIN_END || COPIED_FAST.test(String.fromCodePoint(code)) ? 12 : 3);

/** Ren */
const renderRate = (code: number): number =>
  code >= LATIN_END && RENDERED_SLOWLY.test(String.fromCodePoint(code)) ? 0.6 : 1.2;
