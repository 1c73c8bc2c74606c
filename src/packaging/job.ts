import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { labelField, languageField } from '../formats/track-fields.js';
import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';
import { parseClock, parseFrameRate, parseTimecode } from '../model/timecode.js';
import { ROLES } from '../model/track.js';
import { dashOptions } from './outputs/dash-options.js';
import { hlsOptions } from './outputs/hls-options.js';
import { rtpOptions } from './outputs/rtp-options.js';
import { tsOptions } from './outputs/ts-options.js';
import { repairOptions, textStreamOptions, tx3gOptions } from './stream-options.js';

const LONGEST_SECONDS = LIMITS.programmeHours * 3600;
const LONGEST = `must be at most ${LONGEST_SECONDS} seconds: the limit for a programme is ${LIMITS.programmeHours} hours`;

const location = z.string().min(1).max(8192);
const seconds = z.number().min(0.001).max(LONGEST_SECONDS, LONGEST);

export const inputSchema = z.strictObject({
  source: location.describe('upload:…, https://…, s3://… or file:…; a plain path on the command line'),
  language: languageField.optional().describe("BCP 47. Default: the file's own, then its name's, then und"),
  role: z.enum(ROLES).optional(),
  label: labelField.optional(),
  default: z.boolean().optional(),
  encoding: z.string().min(1).max(64).optional().describe('Default: detected'),
  frameRate: z
    .union([z.string(), z.number()])
    .refine((rate) => parseFrameRate(String(rate)) !== undefined, 'must be a rate such as 25, 29.97 or 30000/1001')
    .optional()
    .describe('For time codes, where the file does not say'),
  programmeStart: z
    .string()
    .refine(
      (start) => (parseTimecode(start) ?? parseClock(start)) !== undefined,
      'must be a time code such as 10:00:00:00, or a time such as 10:00:00.000',
    )
    .optional()
    .describe("Subtracted from every time. Default: the file's own"),
  offset: z.number().min(-LONGEST_SECONDS).max(LONGEST_SECONDS).optional().describe('Seconds, added to every time'),
  select: z
    .union([z.string().min(1).max(256), z.int().nonnegative()])
    .optional()
    .describe('A track number, CC1-4, SERVICE1-63 or a teletext page, inside a container'),
  sdp: location.optional().describe('For a packet capture: its SDP. Default: the .sdp of the same name beside it'),
});

const editorialSchema = z.strictObject({
  maxCharactersPerSecond: z.number().positive().default(20),
  maxLineLength: z.int().positive().default(42),
  maxLines: z.int().positive().default(2),
  minDuration: z.number().nonnegative().default(0.8).describe('Seconds'),
  minGap: z.number().nonnegative().default(0.08).describe('Seconds'),
});

const outputSchema = z.discriminatedUnion('type', [dashOptions, hlsOptions, tsOptions, rtpOptions]);

/** The one description of a job, for the API, `--job FILE` and the library. */
export const jobSchema = z.strictObject({
  inputs: z.array(inputSchema).min(1).max(LIMITS.inputsPerJob, `the limit is ${LIMITS.inputsPerJob} inputs in a job`),
  media: location.optional().describe('The programme that the text belongs to'),
  programme: z.int().min(1).max(0xffff).optional().describe("The programme's number, where the media holds several"),
  outputs: z
    .array(outputSchema)
    .min(1)
    .refine((list) => new Set(list.map(({ type }) => type)).size === list.length, 'each type may appear only once')
    .prefault([{ type: 'dash' }]),
  segmentDuration: seconds.default(4).describe('Seconds; an attached title or media brings its own segment edges'),
  duration: seconds.optional().describe("Seconds. Default: the programme's, else the last cue's end over all inputs"),
  htd: z.enum(['warn', 'strict', 'repair']).default('warn'),
  repair: repairOptions.optional(),
  tx3g: tx3gOptions.optional(),
  textStream: textStreamOptions.optional(),
  editorial: editorialSchema.optional().describe('Turns on the editorial warnings; {} takes the usual limits'),
  destination: location.optional().describe('Service only: where the outputs go as well, such as s3://bucket/prefix/'),
  priority: z.int().min(0).max(100).optional().describe('Service only: a higher one runs sooner; 50 unless given'),
  metadata: z.record(z.string(), z.unknown()).optional().describe('Service only: echoed back'),
  webhook: z
    .strictObject({ url: z.url({ protocol: /^https?$/ }).max(8192) })
    .optional()
    .describe('Service only: called when the job ends'),
});

export const checkOptionsSchema = z.strictObject({
  segmentDuration: seconds.default(4).describe('Seconds, for a file that has no segments of its own'),
  htd: z
    .enum(['warn', 'strict'])
    .optional()
    .describe('Default: strict, but warn for a TTML file, which has its own model'),
  editorial: editorialSchema.optional(),
});

export type CheckRequest = z.input<typeof checkOptionsSchema>;
export type CheckOptions = z.output<typeof checkOptionsSchema>;
/** A job as its author writes it. */
export type JobRequest = z.input<typeof jobSchema>;
/** A job with its defaults filled in. */
export type Job = z.output<typeof jobSchema>;
export type JobInput = z.output<typeof inputSchema>;
export type JobOutput = z.output<typeof outputSchema>;

/** The commonest faults, in the voice of the messages that fields bring themselves. */
const plainMessage: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'is required';
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.map(String).join(', ')}`;
  if (issue.code === 'too_small' && issue.origin === 'number') {
    return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`;
  }
  if (issue.code === 'too_small' && issue.minimum === 1) return 'must not be empty';
  if (issue.code === 'too_big' && issue.origin === 'number') {
    return `must be ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}`;
  }
  return undefined;
};

/** Checks `value` against `schema`; the error names every field at fault, as `nameOf` calls it. */
export function parseWith<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  nameOf: (path: readonly PropertyKey[]) => string = toDotPath,
): z.output<Schema> {
  // Compiling a parser for each object takes zod longer than a job takes to parse without.
  const result = schema.safeParse(value, { error: plainMessage, jitless: true });
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 20)
    .map(({ path, message }) => (path.length === 0 ? message : `${nameOf(path)}: ${message}`));
  throw new CuepackError('job-invalid', [...new Set(faults)].join('; '));
}

export const parseJob = (request: unknown): Job => parseWith(jobSchema, request);
