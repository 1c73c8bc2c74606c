import { FLICKS_PER_SECOND } from '../../model/time.js';

/** The rate of PTS, DTS and the base of the PCR. */
export const TS_CLOCK = 90_000;
export const FLICKS_PER_TICK = FLICKS_PER_SECOND / TS_CLOCK;

const WRAP = 2 ** 33;

/** What a 33-bit field holds of `ticks`. */
export const wrapClock = (ticks: number): number => ticks - Math.floor(ticks / WRAP) * WRAP;

/** `to - from` by the shorter way round the 33-bit clock. */
export const clockDifference = (to: number, from: number): number => to - from - Math.round((to - from) / WRAP) * WRAP;

/** The value nearest to `near` that a 33-bit field holding `ticks` can stand for. */
export const unwrapClock = (ticks: number, near: number): number => ticks - Math.round((ticks - near) / WRAP) * WRAP;
