import { earlier, formatClock, fromTicks, toTicks, ZERO, type Flicks } from '../../model/time.js';
import type { AacConfiguration } from './sample-entries.js';
import { silentFrame } from './silence.js';
import { OpenSegment, type Cut, type RemuxSetting } from './track.js';

/** Samples in an AAC frame, which are also the track's ticks. */
export const FRAME = 1024;
/** What is kept of audio before time 0: a frame overlaps the one before it, so the decoder needs that too. */
const LEAD_IN = 2 * FRAME;

/**
 * Lays frames back to back, as a decoder plays them, and keeps them within a frame of their timestamps: a gap is
 * filled with silence and an overlap is dropped. A segment starts with the first frame at or after its edge.
 */
export class AudioLine {
  mediaStart = 0;
  private readonly segment: OpenSegment;
  private readonly silence: Uint8Array;
  private readonly firstEdge: number;
  private readonly programmeEnd: number;
  private readonly limit: number;
  /** Where the next frame goes; undefined until the first. */
  private next: number | undefined;
  private readonly changes = { outside: 0, overlapping: 0, silent: 0 };

  constructor(
    readonly configuration: AacConfiguration,
    private readonly name: string,
    private readonly setting: RemuxSetting,
    cuts: Cut[],
  ) {
    const { edges, programme, diagnostics } = setting;
    const end = earlier(edges.at(-1) ?? ZERO, programme.duration);
    const inside = [...edges.filter((edge) => edge < end), end].map((edge) => this.ticks(edge));
    this.segment = new OpenSegment(inside, cuts, diagnostics);
    this.silence = silentFrame(configuration.channelConfiguration);
    this.firstEdge = inside[1] ?? 0;
    this.programmeEnd = this.ticks(end);
    this.limit = this.programmeEnd + (end < programme.duration ? 0 : this.slack);
  }

  /** Players put up with audio that starts or ends up to a second away from the video. */
  private get slack(): number {
    return this.configuration.sampleRate;
  }

  ticks(time: Flicks): number {
    return toTicks(time, this.configuration.sampleRate);
  }

  /** A frame without a timestamp follows the one before. */
  add(data: Uint8Array, due = this.next): void {
    if (due === undefined || due <= -LEAD_IN || due >= this.limit) {
      this.changes.outside++;
      return;
    }
    this.next ??= due < Math.min(this.slack, this.firstEdge) ? due : due % FRAME;
    this.mediaStart ||= Math.max(-this.next, 0);
    const tolerance = 0.75 * FRAME;
    if (due < this.next - tolerance) {
      this.changes.overlapping++;
      return;
    }
    if (due > this.next + tolerance) this.fill(due - FRAME / 2);
    this.put(data);
  }

  end(): void {
    if (this.segment.owesCut || (this.next ?? -Infinity) < this.programmeEnd - this.slack) this.fill(this.programmeEnd);
    this.segment.close(this.next ?? 0);
    const { outside, overlapping, silent } = this.changes;
    const { diagnostics } = this.setting;
    const length = (frames: number): string => formatClock(fromTicks(frames * FRAME, this.configuration.sampleRate));
    if (outside > 0) {
      diagnostics.warn(
        'media-audio-trimmed',
        `${length(outside)} of ${this.name} lies outside the programme; left out`,
      );
    }
    if (overlapping > 0) {
      diagnostics.warn(
        'media-audio-overlap',
        `${length(overlapping)} of ${this.name} overlaps the audio before it; left out`,
      );
    }
    if (silent > 0) {
      diagnostics.warn(
        'media-audio-gap',
        `${this.name} has no audio for ${length(silent)} in all; filled with silence`,
      );
    }
  }

  private fill(until: number): void {
    for (; (this.next ?? 0) < until; this.changes.silent++) this.put(this.silence);
  }

  private put(data: Uint8Array): void {
    const time = this.next ?? 0;
    this.segment.offerCut(time);
    this.segment.add({ start: time + this.mediaStart, duration: FRAME, data, description: 0 });
    this.next = time + FRAME;
  }
}
