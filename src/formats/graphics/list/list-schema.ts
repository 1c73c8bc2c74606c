import * as z from 'zod';
import { LIMITS } from '../../../model/limits.js';
import { fromSeconds } from '../../../model/time.js';
import { parseClock } from '../../../model/timecode.js';
import { ROLES } from '../../../model/track.js';
import { labelField, languageField } from '../../track-fields.js';
import { SCROLL_DIRECTIONS, SHORT_STRING_BYTES } from '../../tx3g/description.js';
import { LARGEST_SIDE } from '../region.js';

const LONGEST_SECONDS = LIMITS.programmeHours * 3600;
const TIME = `must be from 0 to ${LONGEST_SECONDS} seconds, or a time such as "00:01:02.500"`;

const time = z
  .union([z.number(), z.string()], TIME)
  .transform((value) => (typeof value === 'number' ? fromSeconds(value) : parseClock(value)))
  .refine((value) => value !== undefined && value >= 0 && value <= fromSeconds(LONGEST_SECONDS), TIME)
  .transform((value) => value ?? z.NEVER);

const side = z.int().min(1).max(LARGEST_SIDE);
const place = z.int().min(0).max(LARGEST_SIDE);
const signed = z.int().min(-0x8000).max(LARGEST_SIDE);
const shortString = z
  .string()
  .refine((text) => Buffer.byteLength(text) <= SHORT_STRING_BYTES, `must be at most ${SHORT_STRING_BYTES} bytes`);

export const itemSchema = z.strictObject({
  start: time,
  end: time,
  file: z.string().min(1).max(4096).optional(),
  text: z.string().optional(),
  box: z.strictObject({ left: place, top: place, width: side.optional(), height: side.optional() }).optional(),
  alt: z.string().optional(),
  link: z.strictObject({ url: shortString.min(1), alt: shortString.optional() }).optional(),
  scroll: z
    .strictObject({ mode: z.enum(['in', 'out', 'in-out']), direction: z.enum(SCROLL_DIRECTIONS).default('up') })
    .optional(),
  delay: z.number().min(0).max(LONGEST_SECONDS).optional(),
  align: z.enum(['left', 'center', 'right', 'start', 'end']).optional(),
  anchor: z.enum(['top', 'middle', 'bottom']).optional(),
});

/** The items are checked one by one, so that a fault has its line. */
export const listSchema = z.strictObject({
  version: z.literal(1).optional(),
  language: languageField.optional(),
  role: z.enum(ROLES).optional(),
  label: labelField.optional(),
  region: z.strictObject({ width: side, height: side, x: signed, y: signed, layer: signed }).partial().optional(),
  contentId: z.int().min(0).max(15).default(0),
  compress: z.boolean().default(false),
  items: z.array(z.unknown()).max(LIMITS.cuesPerFile, `the limit is ${LIMITS.cuesPerFile} items`),
});

export type Item = z.output<typeof itemSchema>;
export type WrittenItem = z.input<typeof itemSchema>;
export type WrittenList = z.input<typeof listSchema>;
