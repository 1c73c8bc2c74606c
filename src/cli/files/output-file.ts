import { blaming } from '../../model/diagnostics.js';
import { TARGETS, type ConvertOptions } from '../../packaging/convert.js';
import type { LoneTrack } from '../../packaging/read-track.js';
import { usageError } from '../exit-status.js';
import type { JsonFlag } from '../flags/flags.js';
import { namedFile } from './named-file.js';
import { printProblems } from '../display/messages.js';
import { count } from '../../model/wording.js';
import { printable, printJson, say } from '../display/terminal.js';

export interface OutputFileFlags extends JsonFlag {
  readonly output: string;
  readonly format?: string;
  readonly codec?: ConvertOptions['codec'];
  readonly handler?: 'text' | 'sbtl';
}

export interface OutputFile {
  readonly hasLanguage: boolean;
  /** Writes the track and prints the result; `facts` go into the JSON form of it. */
  write(input: LoneTrack, facts?: object): Promise<void>;
}

/** The file that `-o` names. A name that says no format is refused here, before any work is done. */
export function outputFile({ output, format: given, codec, handler, json }: OutputFileFlags): OutputFile {
  const file = namedFile(output);
  const { name } = file;
  if (name === '') throw usageError(`${output} is a folder, and -o names a file`);
  const format = (given ?? name).replace(/^.*\./s, '').toLowerCase();
  const target = TARGETS.get(format);
  if (!target) {
    const formats = [...TARGETS.keys()].join(', ');
    if (given !== undefined || output === '-') throw usageError(`--format must be one of ${formats}`);
    throw usageError(
      `${output} names no format that can be written; end it in, or give --format as, one of ${formats}`,
    );
  }
  if ((codec ?? handler) && !['mp4', '3gp'].includes(format))
    throw usageError('--codec and --handler apply only to .mp4 and .3gp');
  if (handler && codec && codec !== 'tx3g') throw usageError('--handler applies only to tx3g');
  if (output === '-' && json) throw usageError('-o - and --json both want standard output');

  return {
    hasLanguage: target.hasLanguage,
    async write(input, facts) {
      const { id, input: from, language, cues } = input.track;
      const files = await blaming(from, () => target.write(input, { name, codec, tx3g: handler && { handler } }));
      if (files.size > 1) {
        if (output === '-') throw usageError(`${format} is several files here, which standard output cannot take`);
        const folder = await file.folder();
        for (const [path, data] of files) if (path !== name) await folder.write(path, data);
      }
      await file.write(files.get(name) ?? '');
      const { warnings } = input.diagnostics;
      printProblems(warnings, 'warning', 'the output of --json');
      say(printable(`Wrote ${count(cues.length, 'cue')} to ${output === '-' ? 'standard output' : output}`));
      if (!json) return;
      const tracks = [{ id, input: from, format: input.track.format, language, cues: cues.length }];
      printJson({ schemaVersion: 1, tracks, outputs: [{ type: format, path: output }], ...facts, warnings });
    },
  };
}
