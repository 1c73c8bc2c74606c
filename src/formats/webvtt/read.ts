import { isBlank, shiftCue, type Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { toMillis, ZERO, type Flicks } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import { excerpt } from '../../model/wording.js';
import type { ReadContext } from '../format.js';
import { refuseTooManyCues } from '../text/limits.js';
import { blocksOf, type CueBlock, type TextBlock } from './blocks.js';
import { CueReader } from './cue-reader.js';
import type { TimestampMap, WebVttDocument } from './document.js';
import { offsetOf, takeTimestampMap } from './timestamp-map.js';

export interface WebVttOptions {
  /** False leaves cues in the file's own time, for a caller that places HLS segments by `native.timestampMap`. */
  readonly applyTimestampMap?: boolean;
}

export interface WebVttSubtitles extends Subtitles {
  readonly native: WebVttDocument;
}

/** WebVTT by the W3C parsing rules, with a warning for whatever they discard in silence. */
export function readWebVtt(
  text: string,
  { diagnostics }: Pick<ReadContext, 'diagnostics'>,
  { applyTimestampMap = true }: WebVttOptions = {},
): WebVttSubtitles {
  refuseTooManyCues(text, /\d[ \t]{0,9}-->/g);
  const file = new FileReader(diagnostics, applyTimestampMap);
  for (const block of blocksOf(text, diagnostics)) {
    if (block.kind === 'cue') file.addCue(block);
    else if (block.kind === 'header') file.addHeader(block);
    else file.addOther(block);
  }
  return file.finish();
}

/** Gathers blocks in order. A header after the first begins a new part: a file that was joined on. */
class FileReader {
  private readonly reader: CueReader;
  private readonly cues: Cue[] = [];
  private readonly blocks: string[] = [];
  private readonly defined = new Set<string>();
  /** The part in which each mapped cue was first met: HLS repeats a cue in every segment that it touches. */
  private readonly firstParts = new Map<string, number>();
  private notes: string[] = [];
  private header?: string;
  private timestampMap?: TimestampMap;
  private offset?: Flicks;
  private part = 0;
  private partHasCues = false;
  private lostCues = 0;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly applyTimestampMap: boolean,
  ) {
    this.reader = new CueReader(diagnostics);
  }

  addHeader(block: TextBlock): void {
    const { diagnostics } = this;
    const place = { line: block.line };
    const { header, map } = takeTimestampMap(block, diagnostics);
    if (++this.part > 1)
      diagnostics.once('webvtt-mended', 'another WebVTT file begins here; its cues were read too', place);
    const stray = header.split('\n').find((line, index) => index > 0 && !/^(?:\s*$|NOTE\b|[\w-]+ ?[:=])/.test(line));
    if (stray !== undefined) {
      diagnostics.warn(
        'text-skipped',
        `${excerpt(stray)} is in the header and has no effect; an empty line must follow WEBVTT`,
        place,
      );
    }
    if (/^Region:/m.test(header)) {
      diagnostics.once('webvtt-setting-ignored', 'Region: lines are from an old draft and have no effect', place);
    }
    this.header ??= header;
    this.timestampMap ??= map;
    this.partHasCues = false;
    this.offset = map && this.applyTimestampMap ? offsetOf(map, this.offset) : undefined;
    if (!this.offset) return;
    const seconds = toMillis(this.offset) / 1000;
    const message = `X-TIMESTAMP-MAP moves the cues by ${seconds} s; if their times already count from the programme's start and the job has no media, give an offset of ${-seconds}`;
    diagnostics.once('webvtt-timestamp-map-applied', message, place);
  }

  addCue(block: CueBlock): void {
    this.partHasCues = true;
    if (this.offset !== undefined) {
      const key = [block.start + this.offset, block.end + this.offset, block.settings, block.payload].join('\n');
      if ((this.firstParts.get(key) ?? this.part) !== this.part) return;
      this.firstParts.set(key, this.part);
    }
    let cue = this.reader.read(block);
    // Notes wait for a cue that will be kept.
    if (this.notes.length > 0 && cue.end > cue.start && !isBlank(cue)) {
      cue = { ...cue, webvtt: { settings: block.settings, payload: block.payload, notes: this.notes } };
      this.notes = [];
    }
    this.cues.push(shiftCue(cue, this.offset ?? ZERO));
  }

  addOther({ kind, text, line }: TextBlock): void {
    const skip = (why: string): void => this.diagnostics.warn('text-skipped', `${why}: ${excerpt(text)}`, { line });
    if (kind === 'note') {
      (this.cues.length === 0 ? this.blocks : this.notes).push(text);
    } else if (kind === 'style' || kind === 'region') {
      if (this.partHasCues) skip('a STYLE or REGION block after the first cue has no effect');
      else this.define(kind, text, line);
    } else if (kind === 'bad-cue' && text.startsWith('NOTE')) {
      skip('a NOTE may not hold an arrow, and was skipped');
    } else if (kind === 'bad-cue' || /^[ \t]*\d+:\d\d[:.]\d/m.test(text)) {
      this.lostCues++;
      const message = `the times in ${excerpt(text)} are not of the form 00:01:02.345 --> 00:01:04.000; dropped`;
      this.diagnostics.warn('cue-unreadable', message, { line });
    } else if (/\S/.test(text)) {
      skip('text that belongs to no cue was skipped');
    }
  }

  finish(): WebVttSubtitles {
    const { cues, lostCues, header = 'WEBVTT', blocks, notes: closingNotes, timestampMap } = this;
    const language = /^Language: *([a-z]{2,3}(?:-[a-z\d]{2,8})*) *$/im.exec(header)?.[1];
    return {
      format: 'webvtt',
      cues,
      lostCues,
      nativeOnly: [...this.reader.nativeOnly],
      ...(timestampMap && this.applyTimestampMap && { onMediaClock: true }),
      ...(language !== undefined && { language }),
      native: { format: 'webvtt', header, blocks, closingNotes, ...(timestampMap && { timestampMap }) },
    };
  }

  private define(kind: 'style' | 'region', text: string, line: number): void {
    if (this.part > 1 && this.defined.has(text)) return;
    this.defined.add(text);
    this.blocks.push(text);
    this.reader.define(kind, text, line);
  }
}
