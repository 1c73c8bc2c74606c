import type { ByteSource } from '../../../bytes/source.js';
import { endingAt, readPeriodClock, statedClock, type PeriodClock } from '../../../manifests/dash/period-clock.js';
import type { Mpd, Period } from '../../../manifests/dash/read.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { add, subtract, ZERO } from '../../../model/time.js';
import type { PeriodWindow } from '../segmented/period-window.js';
import { isNotFound } from '../segmented/segment-files.js';

/** An open manifest, with what has been learnt about its periods. */
export class Presentation {
  private readonly clocks = new Map<Period, PeriodClock>();
  private ofAllPeriods?: Map<Period, PeriodWindow>;

  constructor(
    readonly source: ByteSource,
    readonly mpd: Mpd,
  ) {}

  /** Lays `periods` end to end, from the first frame of the first. */
  async windowsOf(periods: readonly Period[], diagnostics: Diagnostics): Promise<Map<Period, PeriodWindow>> {
    if (periods === this.mpd.periods && this.ofAllPeriods) return this.ofAllPeriods;
    const windows = new Map<Period, PeriodWindow>();
    let start = ZERO;
    const clocks: [Period, PeriodClock][] = [];
    for (const period of periods) {
      // Edges are of no use here, and a manifest may imply millions.
      const clock = this.clocks.get(period) ?? { ...(await this.readClock(period, diagnostics)), starts: [] };
      this.clocks.set(period, clock);
      clocks.push([period, clock]);
    }
    for (const [at, [period, clock]] of clocks.entries()) {
      const { lead, length } = endingAt(clock, clocks[at + 1]?.[1]);
      const neighbours = { follows: windows.size > 0, isFollowed: period !== periods.at(-1) };
      windows.set(period, { start, end: add(start, length), shift: subtract(start, lead), ...neighbours });
      start = add(start, length);
    }
    if (periods === this.mpd.periods) this.ofAllPeriods = windows;
    return windows;
  }

  private async readClock(period: Period, diagnostics: Diagnostics): Promise<PeriodClock> {
    if (period.remote) {
      const message = `period ${period.name} is fetched from elsewhere (xlink:href) and is not read`;
      diagnostics.once('dash-period-remote', message, { line: period.element.line });
      return statedClock(period.duration ?? ZERO);
    }
    try {
      return await readPeriodClock(this.source, period);
    } catch (error) {
      if (!isNotFound(error) || period.duration === undefined) throw error;
      diagnostics.once(
        'dash-media-missing',
        `${error.input ?? 'the media'} is not there, so times count from the period's start`,
      );
      return statedClock(period.duration);
    }
  }
}
