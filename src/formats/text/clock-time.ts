import { fromMillis, type Flicks } from '../../model/time.js';

/** Far past the longest programme, which the pipeline refuses; it keeps any run of digits finite. */
const MOST_HOURS = 1e9;

export const clockTime = (hours: number, minutes: number, seconds: number, millis: number): Flicks =>
  fromMillis(((Math.min(hours, MOST_HOURS) * 60 + minutes) * 60 + seconds) * 1000 + millis);
