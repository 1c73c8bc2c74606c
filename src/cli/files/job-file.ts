import { readWhole, type Sources } from '../../bytes/source.js';
import { decodeText } from '../../formats/text/decode.js';
import { CuepackError, Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';

/** The object in a `--job` file, in whatever encoding it was saved. */
export async function readJobFile(location: string, sources: Sources): Promise<object> {
  const source = await sources.open(location);
  const input = source.name;
  const text = await decodeText(await readWhole(source, LIMITS.jobJsonBytes), {
    source,
    diagnostics: new Diagnostics(input),
  });
  let job: unknown;
  try {
    job = JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length;
    // The parser's message may quote the file, and a job's URLs may hold secrets.
    const cause = (error as Error).message.replace(/, (?:\.\.\.)?".*| in JSON at position.*/s, '');
    throw new CuepackError('job-invalid', `the job is not JSON: ${cause}`, { input, line });
  }
  if (typeof job === 'object' && job !== null && !Array.isArray(job)) return job;
  throw new CuepackError('job-invalid', 'the job must be a JSON object', { input });
}
