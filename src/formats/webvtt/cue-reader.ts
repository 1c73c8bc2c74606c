import { cueText, plainLines, type Cue, type Line } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Flicks, Interval } from '../../model/time.js';
import { excerpt } from '../../model/wording.js';
import { startsRightToLeft } from '../text/direction.js';
import { boundedScale, LineBuilder, type Look } from '../text/runs.js';
import { StyleSheet } from './css.js';
import { parseCueText, type CueElement, type CueNode } from './cue-text.js';
import { placementOf } from './placement.js';
import { parseCueSettings, parseRegion, type CueSettings, type Region } from './settings.js';
import { hasTimestampTags } from './timestamp.js';

/** A cue as a file or a wvtt sample gives it. */
export interface WrittenCue extends Interval {
  readonly id: string;
  readonly settings: string;
  readonly payload: string;
  readonly line?: number;
}

/** Turns written cues into the model's, in the light of the STYLE and REGION blocks that it has been given. */
export class CueReader {
  /** What has been met that the model cannot say. */
  readonly nativeOnly = new Set<string>();
  private readonly regions = new Map<string, Region>();
  private readonly sheet = new StyleSheet((what) => this.nativeOnly.add(what));

  constructor(private readonly diagnostics: Diagnostics) {}

  /** Takes a whole block, from its STYLE or REGION line on. */
  define(kind: 'style' | 'region', block: string, line?: number): void {
    const body = block.slice(kind.length);
    if (kind === 'style') {
      this.sheet.add(body);
      return;
    }
    const region = parseRegion(body, (setting) => this.ignore(setting, line));
    this.regions.set(region.id, region);
    if (region.scroll === 'up') this.nativeOnly.add('the scrolling of regions');
  }

  settingsOf({ settings, line }: WrittenCue): CueSettings {
    return parseCueSettings(settings, this.regions, (setting) => this.ignore(setting, line));
  }

  read(written: WrittenCue, notes: readonly string[] = []): Cue {
    const { start, end, id, settings, payload, line } = written;
    const lines = this.linesOf(written);
    if (payload.includes('{\\')) {
      const message = 'override tags such as {\\an8} are not WebVTT and are shown as text, as in a browser';
      this.diagnostics.once('webvtt-text-doubtful', message, { line });
    }
    const rtl = /[\u0590-\uffff]/.test(payload.replaceAll('&rlm;', '\u200f')) && startsRightToLeft(cueText({ lines }));
    const placement = settings !== '' || rtl ? placementOf(this.settingsOf(written), lines.length, rtl) : undefined;
    return {
      start,
      end,
      lines,
      ...(id !== '' && { id }),
      ...(placement && { placement }),
      webvtt: { settings, payload, ...(notes.length > 0 && { notes }) },
      ...(line !== undefined && { sourceLine: line }),
    };
  }

  private ignore(setting: string, line?: number): void {
    const message = `the setting ${excerpt(setting)} is not valid WebVTT and has no effect`;
    this.diagnostics.once('webvtt-setting-ignored', message, { line });
  }

  private linesOf({ id, payload, start, line }: WrittenCue): Line[] {
    if (this.sheet.isEmpty && !/[<&]|^[ \t]|[ \t]$|^$/m.test(payload)) return plainLines(payload);
    const discard = (tag: string): void => {
      const message = `${excerpt(tag)} is no WebVTT tag here and is not shown; write &lt; for a literal <`;
      this.diagnostics.once('webvtt-tag-dropped', message, { line });
    };
    const builder = new LineBuilder();
    let karaoke: Flicks | undefined = hasTimestampTags(payload) ? start : undefined;
    // Text is held back inside <ruby>, until its annotation is known.
    let base: [string, Look][] | undefined;
    const flush = (ruby = ''): void => {
      const pieces = base?.splice(0) ?? [];
      if (ruby === '') for (const [text, look] of pieces) builder.add(text, look);
      else builder.add(oneLine(pieces.map(([text]) => text).join('')) || '\xa0', { ...pieces[0]?.[1], ruby });
    };
    const walk = (nodes: readonly CueNode[], look: Look): void => {
      for (const node of nodes) {
        if (typeof node === 'number') {
          karaoke = node;
        } else if (typeof node === 'string') {
          const piece: [string, Look] = [
            node.replaceAll('\r', ' '),
            karaoke === undefined ? look : { ...look, karaoke },
          ];
          if (base) base.push(piece);
          else builder.add(...piece);
        } else if (node.tag === 'rt') {
          flush(oneLine(textOf(node)));
        } else if (node.tag === 'ruby' && !base) {
          base = [];
          walk(node.children, this.lookOf(node, look));
          flush();
          base = undefined;
        } else {
          walk(node.children, this.lookOf(node, look));
        }
      }
    };
    walk(parseCueText(payload, discard, line), this.sheet.styleOf({ tag: 'cue', classes: [], annotation: id }));
    return builder.finish();
  }

  private lookOf(element: CueElement, outer: Look): Look {
    const { tag, annotation } = element;
    const style = this.sheet.styleOf(element);
    return {
      ...outer,
      ...(tag === 'b' && { bold: true }),
      ...(tag === 'i' && { italic: true }),
      ...(tag === 'u' && { underline: true }),
      ...(tag === 'v' && annotation !== '' && { voice: annotation }),
      ...(tag === 'lang' && annotation !== '' && { language: annotation }),
      ...style,
      ...(style.fontScale !== undefined && { fontScale: boundedScale(style.fontScale * (outer.fontScale ?? 1)) }),
    };
  }
}

const oneLine = (text: string): string => text.replace(/[\r\n]/g, ' ');

const textOf = (node: CueNode): string =>
  typeof node === 'object' ? node.children.map(textOf).join('') : typeof node === 'string' ? node : '';
