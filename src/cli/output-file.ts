import { blaming } from '../model/diagnostics.js';
import { TARGETS, type ConvertOptions } from '../packaging/convert.js';
import type { LoneTrack } from '../packaging/read-track.js';
import { openDestination } from '../storage/destination.js';
import { TRUSTED } from '../storage/policy.js';
import { usageError } from './exit-status.js';
import type { JsonFlag } from './flags.js';
import { printProblems } from './display/messages.js';
import { count } from '../model/wording.js';
import { printable, printJson, say } from './display/terminal.js';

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
  const cut = output.search(process.platform === 'win32' ? /[^/\\]*$/ : /[^/]*$/);
  const name = output.slice(cut);
  const format = given ?? name.slice(name.lastIndexOf('.') + 1).toLowerCase();
  const target = TARGETS.get(format);
  if (!target) {
    throw usageError(
      `${output} names no format; end it in, or give --format as, one of: ${[...TARGETS.keys()].join(', ')}`,
    );
  }
  if ((codec ?? handler) && !['mp4', '3gp'].includes(format))
    throw usageError('--codec and --handler apply only to .mp4 and .3gp');
  if (output === '-' && json) throw usageError('-o - and --json both want standard output');

  return {
    hasLanguage: target.hasLanguage,
    async write(input, facts) {
      const { id, input: from, language, cues } = input.track;
      const files = await blaming(from, () => target.write(input, { name, codec, tx3g: handler && { handler } }));
      if (output === '-') {
        if (files.size > 1) throw usageError(`${format} is several files here, which standard output cannot take`);
        process.stdout.write(files.get(name) ?? '');
      } else {
        const sink = await openDestination(output.slice(0, cut) || '.', TRUSTED);
        for (const [path, data] of files) await (path === name ? sink.publish(path, data) : sink.write(path, data));
      }
      const { warnings } = input.diagnostics;
      printProblems(warnings, 'warning', 'the output of --json');
      say(printable(`Wrote ${count(cues.length, 'cue')} to ${output === '-' ? 'standard output' : output}`));
      if (!json) return;
      const tracks = [{ id, input: from, format: input.track.format, language, cues: cues.length }];
      printJson({ schemaVersion: 1, tracks, outputs: [{ type: format, path: output }], ...facts, warnings });
    },
  };
}
