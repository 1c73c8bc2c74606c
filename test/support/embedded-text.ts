import { readFileSync } from 'node:fs';
import { memorySource } from '../../src/bytes/source.js';
import { openMp4 } from '../../src/containers/mp4/read/read.js';
import type { ReadContext } from '../../src/formats/format.js';
import { shiftCue, type Cue } from '../../src/model/cue.js';
import { subtract, ZERO } from '../../src/model/time.js';
import { listMp4Captions } from '../../src/packaging/inputs/captions/mp4.js';
import { listTsCaptions } from '../../src/packaging/inputs/captions/ts.js';
import { listTeletextPages } from '../../src/packaging/inputs/ts/teletext.js';
import { readContext } from './tracks.js';

export const joinFiles = (...files: string[]): Buffer => Buffer.concat(files.map((file) => readFileSync(file)));

export const contextOf = (data: Uint8Array, more: Partial<ReadContext> = {}): ReadContext =>
  readContext('input', { source: memorySource('input', data), ...more });

/** The cues of every caption channel and teletext page in an MP4 file or transport stream, in programme time. */
export async function embeddedText(data: Uint8Array, context = contextOf(data)): Promise<Record<string, Cue[]>> {
  const choices =
    data[0] === 0
      ? await listMp4Captions(await openMp4(context.source, context.diagnostics), context)
      : [...(await listTsCaptions(context)), ...(await listTeletextPages(context))];
  return Object.fromEntries(
    choices.map((choice) => {
      const { cues, programmeStart = ZERO } = choice.read();
      return [choice.select, cues.map((cue) => shiftCue(cue, subtract(ZERO, programmeStart)))];
    }),
  );
}
