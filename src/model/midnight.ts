import type { Timecode } from './timecode.js';

type TimeOfDay = Pick<Timecode, 'hours' | 'minutes' | 'seconds'>;

/**
 * Counts a file's time codes on from 24:00 once they pass midnight. A programme reaches it through the evening or from a
 * leader; a lone 23 amid morning hours is a subtitle that was parked there.
 */
export class Midnight {
  private isNear = false;
  private isMorning = false;
  /** Whether the subtitles open in the last hour of a day, so that a programme start in the morning is in the next. */
  private opensLate?: boolean;

  /** Takes the start of each subtitle, in file order. */
  note({ hours, minutes, seconds }: TimeOfDay): void {
    // A subtitle in the first second only names the programme.
    const isLabel = hours + minutes + seconds === 0;
    this.isNear ||= hours === 23 && !this.isMorning;
    this.isMorning = hours < 12 && !isLabel;
    if (!isLabel) this.opensLate ??= hours === 23;
  }

  hoursOf(hours: number): number {
    return this.isNear && hours < 12 ? hours + 24 : hours;
  }

  /** The same for the programme's start, once every subtitle has been noted. */
  startHoursOf(hours: number): number {
    return this.opensLate ? this.hoursOf(hours) : hours;
  }
}
