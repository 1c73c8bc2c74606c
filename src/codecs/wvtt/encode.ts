import { writeBox, writeSampleEntry } from '../../bytes/box.js';
import { ByteWriter } from '../../bytes/writer.js';
import { webVttDocumentOf } from '../../formats/webvtt/document.js';
import { cueParts, type CueParts } from '../../formats/webvtt/payload.js';
import { hasTimestampTags } from '../../formats/webvtt/timestamp.js';
import { writeWebVttHeader } from '../../formats/webvtt/write.js';
import type { Sample } from '../../model/sample.js';
import { formatClock, type Interval } from '../../model/time.js';
import { screensBySegment, type Screen } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import type { Encoder } from '../codec.js';

interface SourceCue extends Interval, CueParts {
  /** Equal in every sample that carries the cue, and in no other. */
  readonly sourceId: number;
  readonly hasTimestamps: boolean;
  readonly notesBefore: readonly string[];
  readonly notesAfter: readonly string[];
}

const NO_NOTES: readonly string[] = [];

/** VTTEmptyCueBox: the whole of a sample in which nothing shows. */
const EMPTY_SAMPLE = new ByteWriter(8).u32(8).ascii('vtte').finish();

/** WebVTT in MP4 (ISO/IEC 14496-30): a sample for every stretch in which the same cues show. */
export const encodeWvtt: Encoder = (track, plan, diagnostics) => {
  const closingNotes = webVttDocumentOf(track)?.closingNotes ?? NO_NOTES;
  const cues = track.cues.map((cue, index): SourceCue => {
    const { id, settings, payload } = cueParts(cue, diagnostics);
    return {
      start: cue.start,
      end: cue.end,
      id,
      settings,
      payload,
      sourceId: index + 1,
      hasTimestamps: hasTimestampTags(payload),
      notesBefore: cue.webvtt?.notes ?? NO_NOTES,
      notesAfter: index === track.cues.length - 1 ? closingNotes : NO_NOTES,
    };
  });
  return {
    codec: 'wvtt',
    handler: 'text',
    codecs: 'wvtt',
    brands: ['cwvt'],
    timescale: plan.timescale,
    descriptions: [sampleEntry(track)],
    *segments() {
      const begun = new Uint8Array(cues.length + 1);
      for (const screens of screensBySegment(cues, plan)) yield screens.map((screen) => toSample(screen, begun));
    },
  };
};

/** WVTTSampleEntry: the file's header, and the label within which source identifiers are unique. */
function sampleEntry(track: TextTrack): Uint8Array {
  const out = new ByteWriter();
  writeSampleEntry(out, 'wvtt', () => {
    writeString(out, 'vttC', writeWebVttHeader(track));
    writeString(out, 'vlab', `urn:cuepack:track:${track.id}`);
  });
  return out.finish();
}

/** Notes travel once, beside their cue in the first sample that holds it; `begun` marks the cues that have had one. */
function toSample({ start, end, cues }: Screen<SourceCue>, begun: Uint8Array): Sample {
  if (cues.length === 0) return { start, end, data: EMPTY_SAMPLE };
  const out = new ByteWriter(128);
  for (const cue of cues) {
    const first = begun[cue.sourceId] === 0;
    begun[cue.sourceId] = 1;
    if (first) for (const note of cue.notesBefore) writeString(out, 'vtta', note);
    writeBox(out, 'vttc', () => {
      writeBox(out, 'vsid', () => out.u32(cue.sourceId));
      if (cue.id !== '') writeString(out, 'iden', cue.id);
      if (cue.hasTimestamps) writeString(out, 'ctim', formatClock(start));
      if (cue.settings !== '') writeString(out, 'sttg', cue.settings);
      writeString(out, 'payl', cue.payload);
    });
    if (first) for (const note of cue.notesAfter) writeString(out, 'vtta', note);
  }
  return { start, end, data: out.finish() };
}

/** A box filled by UTF-8 with no terminator. */
function writeString(out: ByteWriter, type: string, text: string): void {
  writeBox(out, type, () => out.utf8(text));
}
