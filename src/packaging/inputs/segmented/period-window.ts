import { earlier, later, type Flicks, type Interval } from '../../../model/time.js';

/** The stretch of the programme that a period shows. */
export interface PeriodWindow extends Interval {
  /** Programme time less period time. */
  readonly shift: Flicks;
  /** Whether another period comes before it, and after it. */
  readonly follows: boolean;
  readonly isFollowed: boolean;
}

/** The part of `item` that a period shows, if any. The programme's own two ends cut nothing off. */
export function clipTo<T extends Interval>(window: PeriodWindow, item: T): T | undefined {
  const start = window.follows ? later(item.start, window.start) : item.start;
  const end = window.isFollowed ? earlier(item.end, window.end) : item.end;
  if (start === item.start && end === item.end) return item;
  return start < end ? { ...item, start, end } : undefined;
}
