import * as z from 'zod';

const pixels = z.int().min(1).max(0x7fff);
const signed16 = z.int().min(-0x8000).max(0x7fff);
const color = z.string().regex(/^#(?:[\da-fA-F]{6}|[\da-fA-F]{8})$/, 'must be a colour such as #ffff00 or #000000c0');

export const tx3gOptions = z.strictObject({
  handler: z.enum(['text', 'sbtl']).optional().describe("text is 3GPP's, and the default; Apple's players need sbtl"),
  width: pixels.optional().describe("The track's width in pixels; 1280 unless given"),
  height: pixels.optional().describe("The track's height in pixels; 720 unless given"),
  x: signed16.optional().describe("The track's offset from the picture's left edge"),
  y: signed16.optional().describe("The track's offset from the picture's top edge"),
  layer: signed16.optional().describe('A smaller one is nearer the viewer; -1 unless given'),
  offsets: z.enum(['utf-16', 'code-points']).optional().describe('What style offsets count; FFmpeg counts code points'),
  alignment: z
    .enum(['boxes', 'descriptions'])
    .optional()
    .describe('For mixed alignments; descriptions are exact, but few players read more than one'),
  font: z.string().min(1).max(63).optional().describe('Sans-Serif unless given'),
  fontSize: z.int().min(1).max(255).optional().describe("In pixels; a twentieth of the track's height unless given"),
  background: color.optional().describe('Of the text box; transparent unless given'),
  highlightColor: color.optional().describe('For karaoke'),
  wrap: z.boolean().optional().describe('Whether a player may wrap long lines'),
  scroll: z
    .strictObject({
      mode: z.enum(['in', 'out', 'in-out']),
      direction: z.enum(['up', 'down', 'left', 'right']).optional(),
      delay: z.number().min(0).max(240).optional().describe('Seconds for which the text stands still'),
    })
    .optional(),
});

export const textStreamOptions = z.strictObject({
  descriptions: z
    .enum(['in-band', 'out-of-band', 'both'])
    .optional()
    .describe('Where sample descriptions travel; in-band unless given'),
  encoding: z.enum(['utf-8', 'utf-16']).optional().describe("Default: each sample's own, which is UTF-8 as a rule"),
  durationClock: z.int().min(1000).max(0xffffff).optional().describe("In Hz. Default: the track's timescale"),
  durations: z.enum(['explicit', 'until-next']).optional().describe('until-next writes duration 0 wherever it may'),
  unitSize: z.int().min(14).max(0x10000).optional().describe('The largest TTU in bytes; 2048 unless given'),
  scene: z
    .strictObject({ width: z.int().min(1).max(0xffff), height: z.int().min(1).max(0xffff) })
    .optional()
    .describe('The picture in which tx3g.x and tx3g.y count'),
  compatibleFormats: z.array(z.int().min(0).max(255)).min(1).max(32).optional().describe('Older 3GPP formats to list'),
});

export const repairOptions = z.strictObject({
  maxShift: z.number().min(0).max(3600).default(5).describe('The most seconds by which a repair may move a cue'),
});
