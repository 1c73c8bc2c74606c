import { flicks, FLICKS_PER_SECOND, ZERO, type Flicks } from '../../model/time.js';
import { isUserDataOrExtension } from './user-data.js';

const Start = { Picture: 0x00, Sequence: 0xb3, Group: 0xb8 } as const;

/** By frame_rate_code (ISO/IEC 13818-2, Table 6-4), from 1. */
const FRAME_RATES = [24_000 / 1001, 24, 25, 30_000 / 1001, 30, 50, 60_000 / 1001, 60];
const NTSC_FRAME = (FLICKS_PER_SECOND * 1001) / 30_000;

/** temporal_reference counts modulo this. */
const REFERENCES = 1024;

export const isMpeg2Header = (head: number): boolean =>
  head === Start.Picture || head === Start.Sequence || head === Start.Group || isUserDataOrExtension(head);

export interface Mpeg2Picture {
  readonly time: Flicks;
  /** Its user data and extensions. */
  readonly units: Uint8Array[];
}

/**
 * Times the pictures of MPEG-2 video. A PTS is only the first picture's in its PES packet, and need come only every
 * 0.7 s (ISO/IEC 13818-1, 2.7.4), so the others are counted from it by their temporal_reference.
 */
export class Mpeg2Pictures {
  private frame = NTSC_FRAME;
  /** The last picture that had a PTS, with its temporal_reference as the present group of pictures would count it. */
  private stamped = { time: ZERO, reference: 0 };
  private groupLength = 0;
  private time = ZERO;

  /** Takes the units of one PES packet. */
  split(units: Iterable<Uint8Array>, stamp: Flicks | undefined): Mpeg2Picture[] {
    const pictures: Mpeg2Picture[] = [{ time: stamp ?? this.time, units: [] }];
    for (const unit of units) {
      const [head, first = 0, second = 0, , fourth = 0] = unit;
      if (head === Start.Sequence) this.frame = FLICKS_PER_SECOND / (FRAME_RATES[(fourth & 15) - 1] ?? 30);
      else if (head === Start.Group) {
        this.stamped.reference -= this.groupLength;
        this.groupLength = 0;
      } else if (head === Start.Picture) {
        this.advance((first << 2) | (second >> 6), pictures.length === 1 ? stamp : undefined);
        pictures.push({ time: this.time, units: [] });
      } else pictures.at(-1)?.units.push(unit);
    }
    return pictures;
  }

  private advance(reference: number, stamp: Flicks | undefined): void {
    if (stamp !== undefined) this.stamped = { time: stamp, reference };
    this.groupLength = Math.max(this.groupLength, reference + 1);
    const ahead = reference - this.stamped.reference;
    this.time = flicks(this.stamped.time + (ahead - Math.round(ahead / REFERENCES) * REFERENCES) * this.frame);
  }
}
