import * as z from 'zod';
import { ROLES } from '../../model/track.js';
import { REPAIR_KINDS } from '../repair/draft.js';
import type { Report } from './report.js';

const seconds = z.number().describe('Seconds');
const problem = { code: z.string().describe('Stable; programs should test this'), message: z.string() };
const violation = { ...problem, time: z.number().describe('Programme time in seconds') };
const segment = { number: z.int().describe('Counted from 1'), start: seconds, end: seconds, pass: z.boolean() };

const htd = z.object({
  applies: z.literal(false).optional().describe('For a track of pictures, which has no text stream to judge'),
  pass: z.boolean(),
  segments: z.array(
    z.object({
      ...segment,
      peakBufferBytes: z.number(),
      marginSeconds: z.number().describe('The least time by which a sample is early; negative when one is late'),
      prerollSeconds: z.number().describe('What a receiver that tunes in at this segment needs'),
      violations: z.array(
        z.object({
          ...violation,
          bytes: z.int().optional().describe("The sample's size"),
          lateSeconds: z.number().optional(),
          text: z.string().optional().describe("The start of the sample's text"),
        }),
      ),
    }),
  ),
});

const hrm = z.object({
  pass: z.boolean(),
  segments: z.array(
    z.object({
      ...segment,
      violations: z.array(
        z.object({
          ...violation,
          code: z.enum(['hrm-paint-time', 'hrm-glyph-cache']),
          text: z.string().optional().describe('The start of the newest cue on the screen'),
        }),
      ),
    }),
  ),
});

const svg = z.object({
  pass: z.boolean(),
  segments: z.array(
    z.object({
      ...segment,
      bitsPerSecond: z.int(),
      pathSegments: z.int().describe('This and the next four are the largest of any scene in the segment'),
      textBytes: z.int(),
      dashArray: z.int(),
      gradientStops: z.int(),
      nodes: z.int(),
      violations: z.array(
        z.object({
          ...violation,
          severity: z.enum(['error', 'warning']),
          clause: z.string(),
          input: z.string().optional().describe("The scene's file"),
          line: z.int().optional(),
        }),
      ),
    }),
  ),
});

const repair = z.object({
  kind: z.enum(REPAIR_KINDS),
  cue: z.int().describe("The cue's number before the repair, counted from 1"),
  line: z.int().optional(),
  time: z.number().describe('When the cue started before the repair'),
  movedSeconds: z.number().describe('How far its start moved; later is positive'),
  endMovedSeconds: z.number(),
  parts: z.int().optional().describe('For a split, how many cues it became'),
  text: z.string(),
});

const track = z.object({
  id: z.string(),
  input: z.string(),
  format: z.string(),
  language: z.string().describe('BCP 47'),
  role: z.enum(ROLES),
  label: z.string().optional(),
  cues: z.int(),
  shift: z.number().optional().describe("Seconds added to the file's times: the offset less the programme start"),
  timecode: z.object({ frameRate: z.string(), dropFrame: z.boolean() }).optional(),
  htd: htd.describe('The Hypothetical Text Decoder of ISO/IEC 14496-17'),
  hrm: hrm.optional().describe('The IMSC Hypothetical Render Model, for text written as stpp'),
  svg: svg.optional().describe('The restrictions and Level 5 limits of 3GPP TS 26.430, for SVG scenes'),
  repairs: z.array(repair).optional(),
});

const output = z
  .looseObject({
    type: z.string(),
    path: z.string().describe('From the output folder'),
    originPts: z.int().optional().describe("A transport stream's 90 kHz PTS of programme time 0"),
  })
  .describe('Each type of output adds facts of its own');

/** `report.json`, for the OpenAPI document and the shipped JSON Schema. No job loads this. */
export const reportSchema = z.object({
  schemaVersion: z.literal(1),
  duration: seconds,
  tracks: z.array(track),
  outputs: z.array(output).describe('Empty after a failed strict check'),
  warnings: z.array(
    z.object({
      ...problem,
      input: z.string().optional(),
      line: z.int().optional(),
      offset: z.int().optional(),
      unlisted: z.int().optional().describe('How many more warnings of this code the entry stands for'),
    }),
  ),
}) satisfies z.ZodType<Report>;
