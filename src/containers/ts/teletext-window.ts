/** When a teletext page has to arrive. Receivers hold one for 40 ms at most, and many show it as it comes. */
import { fromMillis } from '../../model/time.js';

/** How long before its PTS a page is sent. */
export const TELETEXT_LEAD = fromMillis(10);
/** Where there is no null packet nearer its time, a page goes up to this early rather than late. */
export const TELETEXT_LONGEST_LEAD = fromMillis(1000);

/** Teletext is shown with a frame, so a page that is late by no more than one is on time. */
export const TELETEXT_LATE = fromMillis(40);
/** Earlier than three frames is worth a warning. */
export const TELETEXT_EARLY = fromMillis(120);

/** FFmpeg gives a page a new time if its PTS is further than this ahead of the last PCR. */
export const TELETEXT_REACH = fromMillis(140);
