import type { Part } from '../curl.js';
import { Fault } from '../fault.js';
import type { Values } from './fields.js';
import type { Source } from './source-list.js';
import { isInput, type Use, USES } from './uses.js';

/** A multipart job. The upload and the curl command are both made from it, and so cannot differ. */
export interface Draft {
  readonly parts: readonly Part<File>[];
  readonly job: Values;
  /** Of each of the job's inputs. */
  readonly inputNames: readonly string[];
}

export function draftOf(sources: readonly Source[], outputs: readonly Values[], settings: Values): Draft {
  const texts = sources.filter(({ use }) => isInput(use));
  if (texts.length === 0) throw new Fault({ message: 'Add a file with subtitles.' });
  if (outputs.length === 0) throw new Fault({ message: 'Choose an output.' });

  function only(...uses: [Use, ...Use[]]): string | undefined {
    const [first, second] = sources.filter(({ use }) => uses.includes(use));
    if (!second) return first?.name;
    throw new Fault({ message: `Only one file can be the ${USES[uses[0]]}.`, input: second.name });
  }

  // Inputs take the files in order, not by name, since two may share one. A name means the first file that has it.
  const inputs = texts.map(({ origin, name, use, options }) =>
    origin instanceof File && use === 'input' ? options : { source: name, ...options },
  );
  const named = sources.filter(({ use }) => use !== 'input');
  const parts = [...named, ...sources.filter(({ use }) => use === 'input')].flatMap(({ origin, use }): Part<File>[] =>
    origin instanceof File ? [{ part: use === 'related' ? 'related' : 'file', file: origin }] : [],
  );
  const job = {
    inputs: inputs.some((input) => Object.keys(input).length > 0) ? inputs : undefined,
    media: only('media', 'both'),
    outputs: outputs.map((output) =>
      output.type === 'dash' || output.type === 'hls' ? { ...output, attach: only(output.type) } : output,
    ),
    ...settings,
  };
  return { parts, job, inputNames: texts.map(({ name }) => name) };
}

export function bodyOf({ parts, job }: Draft): FormData {
  const body = new FormData();
  for (const { part, file } of parts) body.append(part, file);
  body.append('job', JSON.stringify(job));
  return body;
}
