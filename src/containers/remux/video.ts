import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { toTicks } from '../../model/time.js';
import { TS_CLOCK } from '../ts/clock.js';
import { pidName } from '../ts/packet.js';
import type { Pes } from '../ts/read/demux.js';
import { programmeTime } from '../ts/timing/programme-time.js';
import { firstAccessUnitAt, Nal, splitPictures, typeOf } from './access-units.js';
import type { AvcConfiguration } from './sample-entries.js';
import {
  cannotRemux,
  OpenSegment,
  type Cut,
  type RemuxSetting,
  type TrackRemuxer,
  type TrackSummary,
} from './track.js';
import { configurationOf, summarize } from './video-format.js';

/** Damage may cost a few pictures their timestamps; past this, the stream is made that way. */
const MOST_UNTIMED = 8;

/** In 90 kHz ticks of programme time. */
interface Stamps {
  readonly pts: number;
  readonly dts: number;
}

interface Picture extends Stamps {
  readonly data: Uint8Array;
  readonly sync: boolean;
}

/** H.264 in PES packets to samples, cut at the first key frame at or after each edge. */
export class VideoRemuxer implements TrackRemuxer {
  readonly cuts: Cut[] = [];
  private readonly segment: OpenSegment;
  private readonly keyFrames: ReadonlySet<number>;
  private readonly lastEdge: number;
  /** How many pictures last how long. */
  private readonly durations = new Map<number, number>();
  /** What has come since the last timestamp. */
  private arriving: (Stamps & { offset: number; payloads: Uint8Array[] }) | undefined;
  private waiting: Uint8Array[] = [];
  /** The last picture, whose duration is not known until the next. */
  private held: Picture | undefined;
  private configuration: AvcConfiguration | undefined;
  private parametersChange = false;
  private openGroups = false;
  private lastKeyFrame = 0;
  private mediaStart = 0;
  /** The PTS less the DTS of the first picture; it varies where pictures are reordered. */
  private delay: number | undefined;
  private reordered = false;
  private untimed = 0;
  private firstShown = 0;
  private lastShown = 0;
  private undecodable = 0;
  private finished = false;

  constructor(
    private readonly pid: number,
    private readonly setting: RemuxSetting,
  ) {
    const edges = setting.edges.map((edge) => toTicks(edge, TS_CLOCK));
    this.segment = new OpenSegment(edges, this.cuts, setting.diagnostics);
    this.lastEdge = edges.at(-1) ?? 0;
    this.keyFrames = new Set(setting.programme.keyFrames.map((time) => toTicks(time, TS_CLOCK)));
  }

  push({ pts, dts, payload, offset }: Pes): void {
    const start = pts === undefined ? undefined : firstAccessUnitAt(payload);
    if (start !== 0) this.arriving?.payloads.push(payload.subarray(0, start));
    if (pts === undefined || start === undefined) return;
    const ticks = (stamp: number): number => toTicks(programmeTime(this.setting.programme, stamp, offset), TS_CLOCK);
    const next = { pts: ticks(pts), dts: ticks(dts ?? pts), offset, payloads: [payload.subarray(start)] };
    this.delay ??= next.pts - next.dts;
    this.reordered ||= next.pts - next.dts !== this.delay;
    this.takeArrived(next.dts);
    this.arriving = next;
  }

  end(): TrackSummary {
    this.takeArrived();
    const { diagnostics } = this.setting;
    if (!this.configuration) {
      const message = `${pidName(this.pid)} has no key frame with its parameter sets; is it scrambled?`;
      throw diagnostics.error('media-undecodable', message);
    }
    if (this.undecodable > 0) {
      const message = `${this.undecodable} pictures of ${pidName(this.pid)} come before its first key frame and cannot be decoded; that frame is shown in their place`;
      diagnostics.warn('media-frames-dropped', message);
    }
    const usual = this.usualDuration();
    this.release(usual);
    this.segment.close(this.lastShown + usual);
    const { parametersChange, openGroups, mediaStart } = this;
    return summarize(this.configuration, { parametersChange, openGroups, mediaStart, frameTicks: usual });
  }

  private usualDuration(): number {
    return [...this.durations].sort((a, b) => b[1] - a[1])[0]?.[0] ?? TS_CLOCK / 25;
  }

  /** Not every picture need have a timestamp. Those without are spread evenly up to the next one. */
  private takeArrived(nextDts?: number): void {
    if (!this.arriving || this.finished) return;
    const { pts, dts, offset, payloads } = this.arriving;
    const data = payloads.length === 1 && payloads[0] ? payloads[0] : Buffer.concat(payloads);
    const { pictures: found, rest } = splitPictures(data, this.waiting);
    this.waiting = rest;
    const twoFields = found.length === 2 && this.isInterlaced(found.flat());
    const pictures = twoFields ? [found.flat()] : found;
    if (pictures.length > 1 && this.reordered) this.reportUntimed(offset);
    const step = nextDts === undefined ? this.usualDuration() : (nextDts - dts) / pictures.length;
    pictures.forEach((units, index) => {
      const later = Math.round(index * step);
      if (!this.finished) this.takePicture(units, { pts: pts + later, dts: dts + later });
    });
  }

  private reportUntimed(offset: number): void {
    const { diagnostics } = this.setting;
    const cause = `${pidName(this.pid)} has reordered pictures without timestamps of their own`;
    if (++this.untimed === MOST_UNTIMED) throw cannotRemux(cause, diagnostics, offset);
    diagnostics.warn('media-timestamps-missing', `${cause}; they may be shown out of order`, { offset });
  }

  private isInterlaced(units: readonly Uint8Array[]): boolean {
    return this.parametersChange || (this.configuration ?? configurationOf(units))?.parameters.progressive !== true;
  }

  private takePicture(units: readonly Uint8Array[], { pts, dts }: Stamps): void {
    const isIdr = units.some((unit) => typeOf(unit) === Nal.Idr);
    const sync = isIdr || this.keyFrames.has(pts);
    if (!this.configuration && sync && pts >= 0) {
      this.configuration = configurationOf(units);
      [this.firstShown, this.mediaStart] = [pts, Math.max(pts - dts, 0)];
    }
    // In an open group, pictures that are shown before the key frame refer to the group before it.
    if (!this.configuration || pts < this.firstShown) {
      this.undecodable++;
      return;
    }
    if (sync) this.lastKeyFrame = pts;
    this.openGroups ||= (sync && !isIdr) || pts < this.lastKeyFrame;
    const { sequenceSets } = this.configuration;
    this.parametersChange ||= units.some(
      (unit) => typeOf(unit) === Nal.SequenceSet && !sequenceSets.some((set) => asBuffer(set).equals(unit)),
    );
    this.finished = this.held !== undefined && (sync ? pts : dts) >= this.lastEdge && this.isCutShort();
    // The first picture stands in for those that were left out, so that the title's first frame is at programme time 0.
    const early = this.held ? 0 : pts;
    if (!this.finished) this.hold({ pts: pts - early, dts: dts - early, sync, data: withLengths(units) });
  }

  private isCutShort(): boolean {
    return this.lastEdge < toTicks(this.setting.programme.duration, TS_CLOCK);
  }

  private hold(picture: Picture): void {
    // Across a splice, the decode times of the two sides may overlap.
    const dts = Math.max(picture.dts, (this.held?.dts ?? -Infinity) + 1);
    if (this.held) this.release(dts - this.held.dts);
    if (picture.sync && (!this.held || picture.pts > this.lastShown)) this.segment.offerCut(picture.pts);
    this.lastShown = Math.max(this.lastShown, this.firstShown, picture.pts);
    this.held = { ...picture, dts };
  }

  private release(duration: number): void {
    if (!this.held) return;
    const { pts, dts, data, sync } = this.held;
    const picture = { compositionOffset: pts - dts, sync };
    if (Math.max(duration, Math.abs(pts - dts), this.mediaStart) >= 2 ** 31) {
      throw cannotRemux(`the timestamps of ${pidName(this.pid)} jump by hours`, this.setting.diagnostics);
    }
    this.durations.set(duration, (this.durations.get(duration) ?? 0) + 1);
    this.segment.add({ start: dts + this.mediaStart, duration, data, description: 0, picture });
  }
}

function withLengths(units: readonly Uint8Array[]): Uint8Array {
  const out = new ByteWriter(units.reduce((sum, unit) => sum + 4 + unit.length, 0));
  for (const unit of units) out.u32(unit.length).bytes(unit);
  return out.finish();
}
