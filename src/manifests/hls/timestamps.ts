import { asBuffer } from '../../bytes/reader.js';
import { memorySource, type ByteSource } from '../../bytes/source.js';
import { openMp4, type Mp4File } from '../../containers/mp4/read/read.js';
import { TS_CLOCK } from '../../containers/ts/clock.js';
import { firstTimestamp } from '../../containers/ts/read/first-timestamp.js';
import { detectFraming } from '../../containers/ts/read/framing.js';
import { takeTimestampMap } from '../../formats/webvtt/timestamp-map.js';
import { blaming, CuepackError, Diagnostics } from '../../model/diagnostics.js';
import { toTicks } from '../../model/time.js';
import { firstFrameTime } from '../first-frame.js';
import { joinedSource, type Part } from '../part.js';
import type { Segment } from './media-playlist.js';

export type SegmentFormat = 'ts' | 'mp4' | 'packed-audio' | 'webvtt' | 'ttml';

/** When a segment's first frame is shown, on the media's own clock. */
export interface Timestamp {
  /** At 90 kHz. In MP4 it may be far past 33 bits. */
  readonly ticks: number;
  readonly format: SegmentFormat;
}

/** What a source fetches when it is opened, so looking at it costs no request. */
const HEAD_BYTES = 16 * 1024;
/** The owner of the ID3 frame that times packed audio (RFC 8216, 3.4). */
const AUDIO_TIMESTAMP = 'com.apple.streaming.transportStreamTimestamp\0';

export function formatOf(head: Uint8Array): SegmentFormat | undefined {
  const text = asBuffer(head).toString('latin1', 0, 256);
  if (/^[^]{4}(?:ftyp|styp|moov|moof|sidx|emsg|prft|free)/.test(text) && head[0] === 0) return 'mp4';
  if (/^(?:\xef\xbb\xbf)?\s*WEBVTT/.test(text)) return 'webvtt';
  if (/^(?:\xef\xbb\xbf)?\s*<(?:\?xml|!--|(?:\w+:)?tt\s)/.test(text)) return 'ttml';
  if (detectFraming(head)) return 'ts';
  return text.startsWith('ID3') ? 'packed-audio' : undefined;
}

/** Reads the timestamps of a playlist's segments from their first bytes. */
export class TimestampReader {
  private readonly movies = new Map<Part, Promise<Mp4File>>();
  /** Damage to the media is not for a subtitle job to report. */
  private readonly quiet = new Diagnostics();

  constructor(private readonly playlist: ByteSource) {}

  /** `rough` looks only at a transport stream's first packets, and so may miss frames that are shown before them. */
  async read(segment: Segment, rough = false): Promise<Timestamp> {
    const source = await this.playlist.follow(segment.reference);
    return blaming(source.name, async () => {
      const { start = 0, end = source.size } = segment;
      const head = asBuffer(await source.read(start, Math.min(HEAD_BYTES, end - start)));
      const format = formatOf(head);
      let ticks: number | undefined;
      if (format === 'ts')
        ticks =
          (rough ? await firstTimestamp(memorySource(source.name, head)) : undefined) ??
          (await inStream(source, start, end));
      else if (format === 'mp4') ticks = await this.inMovie(source, segment);
      else if (format === 'packed-audio') ticks = inId3(head);
      else if (format) ticks = format === 'webvtt' ? inWebVtt(head, segment) : toTicks(segment.offset, TS_CLOCK);
      if (format && ticks !== undefined) return { ticks, format };
      const fault = format ? 'holds no timestamp' : 'is no transport stream, MP4 or packed audio';
      throw new CuepackError('hls-timestamp-unknown', `the segment ${fault}`, { offset: segment.start });
    });
  }

  private async inMovie(source: ByteSource, { init, start, end }: Segment): Promise<number | undefined> {
    const part = { source, start, end };
    const file = await (init ? this.movie(init) : openMp4(part, this.quiet));
    const ticks = await firstFrameTime(file, init ? [part] : [], TS_CLOCK);
    return ticks === undefined ? undefined : Number(ticks);
  }

  private movie(init: Part): Promise<Mp4File> {
    const movie =
      this.movies.get(init) ??
      this.playlist.follow(init.reference).then((source) => openMp4({ ...init, source }, this.quiet));
    this.movies.set(init, movie);
    return movie;
  }
}

/** Finding the packets and the tables looks at these bytes several times, so they are fetched once. */
const HELD_BYTES = 64 * 1024;

async function inStream(source: ByteSource, start: number, end: number): Promise<number | undefined> {
  const held = await source.read(start, Math.min(HELD_BYTES, end - start));
  return firstTimestamp(
    joinedSource([{ source: memorySource(source.name, held) }, { source, start: start + held.length, end }]),
  );
}

function inId3(head: Buffer): number | undefined {
  const at = head.indexOf(AUDIO_TIMESTAMP, 0, 'latin1') + AUDIO_TIMESTAMP.length;
  if (at < AUDIO_TIMESTAMP.length || at + 8 > head.length) return undefined;
  return Number(BigInt.asUintN(33, head.readBigUInt64BE(at)));
}

/** For a title of text alone, whose cue times are taken to count from the period's start. */
function inWebVtt(head: Buffer, { offset }: Segment): number {
  const [text = ''] = head.toString().replace(/\r\n?/g, '\n').split('\n\n');
  const { map } = takeTimestampMap({ kind: 'header', line: 1, text }, new Diagnostics());
  return (map ? map.mpegts - toTicks(map.local, TS_CLOCK) : 0) + toTicks(offset, TS_CLOCK);
}
