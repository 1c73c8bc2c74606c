import { isUtf8 } from 'node:buffer';
import { readBoxes, type Box } from '../../bytes/box.js';
import { asBuffer } from '../../bytes/reader.js';
import { trimBlanks } from '../../formats/text/runs.js';
import { CueReader } from '../../formats/webvtt/cue-reader.js';
import type { WebVttDocument } from '../../formats/webvtt/document.js';
import type { CueParts } from '../../formats/webvtt/payload.js';
import { readWebVtt } from '../../formats/webvtt/read.js';
import { parseTimestamp, shiftTimestampTags } from '../../formats/webvtt/timestamp.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import type { Sample, StoredTrack } from '../../model/sample.js';
import { formatClock, fromMillis, MILLISECOND, subtract, toMillis, type Flicks } from '../../model/time.js';
import type { Decoder } from '../codec.js';

interface StoredCue extends CueParts {
  readonly start: Flicks;
  end: Flicks;
  readonly notes: readonly string[];
}

/** WebVTT from MP4 (ISO/IEC 14496-30). */
export const decodeWvtt: Decoder = (track, diagnostics) => {
  const { native, language } = readConfiguration(track, diagnostics);
  const reader = new CueReader(diagnostics);
  for (const block of native.blocks) {
    if (!block.startsWith('NOTE')) reader.define(block.startsWith('STYLE') ? 'style' : 'region', block);
  }
  const { cues: stored, closingNotes } = joinSamples(track.samples, diagnostics);
  const cues = stored.map((cue) => reader.read(cue, cue.notes));
  const document: WebVttDocument = { ...native, closingNotes };
  return {
    format: 'wvtt',
    cues,
    language,
    end: track.samples.at(-1)?.end,
    native: document,
    nativeOnly: [...reader.nativeOnly],
  };
};

/** Sample times already place the cues, so an X-TIMESTAMP-MAP left in a header says nothing. */
function readConfiguration(
  track: StoredTrack,
  diagnostics: Diagnostics,
): { native: WebVttDocument; language?: string } {
  const headers = new Set<string>();
  for (const description of track.descriptions) {
    for (const entry of readBoxes(description)) {
      for (const box of readBoxes(entry.body.skip(8))) if (box.type === 'vttC') headers.add(stringOf(box, diagnostics));
    }
  }
  const text = [...headers].map((header) => (/^\ufeff?WEBVTT(?:\s|$)/.test(header) ? header : `WEBVTT\n\n${header}`));
  const { native, language } = readWebVtt(text.join('\n\n') || 'WEBVTT', { diagnostics }, { applyTimestampMap: false });
  return { native: { ...native, timestampMap: undefined }, language };
}

/**
 * A cue goes on in the next sample if that holds the same text under the same `vsid`. Many packagers write no `vsid`,
 * and then the same text is enough.
 */
function joinSamples(
  samples: readonly Sample[],
  diagnostics: Diagnostics,
): { cues: StoredCue[]; closingNotes: string[] } {
  const cues: StoredCue[] = [];
  let notes: string[] = [];
  let showing = new Map<string, StoredCue[]>();
  for (const sample of samples) {
    const next = new Map<string, StoredCue[]>();
    for (const box of readBoxes(sample.data)) {
      if (box.type === 'vtta') {
        const note = withinBlock(stringOf(box, diagnostics));
        if (note !== '') notes.push(/^NOTE(?:\s|$)/.test(note) ? note : `NOTE ${note}`);
      } else if (box.type === 'vttc') {
        const { key, ...parts } = readCueBox(box, sample, diagnostics);
        const same = next.get(key) ?? [];
        let cue = showing.get(key)?.[same.length];
        if (cue && Math.abs(cue.end - sample.start) <= MILLISECOND) {
          cue.end = sample.end;
        } else {
          cue = { ...parts, start: sample.start, end: sample.end, notes };
          notes = [];
          if (cues.push(cue) > LIMITS.cuesPerFile) {
            throw diagnostics.error('limit-cues', 'a subtitle track may hold at most 1,000,000 cues');
          }
        }
        same.push(cue);
        next.set(key, same);
      } else if (!['vtte', 'free', 'skip'].includes(box.type)) {
        if (asBuffer(box.body.rest()).includes('payl')) {
          warnOfLostCue(sample, `lies in the box ${JSON.stringify(box.type)}, and not in "vttc"`, diagnostics);
          continue;
        }
        diagnostics.once(
          'wvtt-box-skipped',
          `the unknown box ${JSON.stringify(box.type)} in a wvtt sample was skipped`,
        );
      }
    }
    showing = next;
  }
  return { cues, closingNotes: notes };
}

function warnOfLostCue({ start }: Sample, fault: string, diagnostics: Diagnostics): void {
  diagnostics.warn('wvtt-sample-invalid', `a cue of the sample at ${formatClock(start)} ${fault}; its text is lost`);
}

/** VTTCueBox. `key` is equal in all the pieces of one cue. */
function readCueBox(cueBox: Box, sample: Sample, diagnostics: Diagnostics): CueParts & { key: string } {
  const fields = new Map<string, string>();
  for (const box of readBoxes(cueBox.body)) {
    if (box.type === 'vsid') fields.set(box.type, String(box.body.u32()));
    else if (['iden', 'ctim', 'sttg', 'payl'].includes(box.type)) fields.set(box.type, stringOf(box, diagnostics));
  }
  if (!fields.has('payl')) warnOfLostCue(sample, 'has no "payl" box', diagnostics);
  const id = withinBlock(fields.get('iden') ?? '').replaceAll('\n', ' ');
  const settings = trimBlanks(fields.get('sttg')?.replace(/[\r\n]/g, ' ') ?? '');
  const written = withinBlock(fields.get('payl') ?? '');
  const key = [fields.get('vsid'), id, settings, written].join('\n');

  // `ctim` is the sample's start on the clock of the timestamps in the text, which differs once a track has been moved.
  const clock = fields.get('ctim');
  const current = clock === undefined ? undefined : parseTimestamp(clock.trim());
  if (clock !== undefined && current === undefined) {
    const message = `the ctim box at ${formatClock(sample.start)} holds no timestamp; karaoke times are taken as track time`;
    diagnostics.warn('wvtt-box-skipped', message);
  }
  const shift = fromMillis(toMillis(subtract(sample.start, current ?? sample.start)));
  return { key, id, settings, payload: shiftTimestampTags(written, shift) };
}

/** Some writers end a string with a NUL. */
function stringOf({ body, type }: Box, diagnostics: Diagnostics): string {
  const bytes = asBuffer(body.rest());
  if (!isUtf8(bytes)) {
    diagnostics.once(
      'encoding-invalid-bytes',
      `some bytes in ${type} boxes are not UTF-8 and were replaced with U+FFFD`,
    );
  }
  return bytes.toString('utf8', 0, bytes.findLastIndex((byte) => byte !== 0) + 1).replaceAll('\0', '\ufffd');
}

/** A box can hold what a block of a file cannot: empty lines and arrows. */
const withinBlock = (text: string): string =>
  text
    .split(/[\r\n]+/)
    .filter((line) => line !== '')
    .join('\n')
    .replaceAll('-->', '--&gt;');
