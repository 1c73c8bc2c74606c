import { createHash } from 'node:crypto';
import type { Multipart, MultipartFile } from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { CuepackError } from '../model/diagnostics.js';
import { type Job, parseJob, parseWith } from '../packaging/job.js';
import { newId } from '../queue/ids.js';
import { sourcesOf, withSources } from '../queue/job-record.js';
import type { Service } from '../queue/service.js';
import { saveUpload, uploadName } from '../queue/uploads.js';
import { brokenBody, limited, readJobJson, uploadTooLarge } from './request-body.js';

export interface SentFile {
  readonly name: string;
  readonly source: string;
  /** Of the content. */
  readonly digest: string;
  /** The name of its part. `media` is the programme; `related` is a file that others refer to. */
  readonly part?: string;
}

/** Images that a TTML document or a timed-graphics track refers to are not inputs themselves. */
const PICTURE = /\.(?:png|jpe?g|gif)$/i;
const [SDP, CAPTURE] = [/\.sdp$/i, /\.(?:pcap|pcapng|cap)$/i];

/**
 * Tells the files that are part of another's input. A packet capture and the SDP of the same stem are one input: the
 * one that the job names, or else the capture. So are a list of timed graphics and its scenes.
 */
function partsOfOthers(files: readonly SentFile[], named: ReadonlySet<string>): (name: string) => boolean {
  const stems = (kind: RegExp, counts: (file: SentFile) => boolean): Set<string> =>
    new Set(files.filter((file) => kind.test(file.name) && counts(file)).map(({ name }) => name.replace(kind, '')));
  const captures = stems(CAPTURE, ({ part }) => part !== 'related');
  const namedSdps = stems(SDP, ({ name }) => named.has(name));
  const hasList = files.some(({ name }) => /\.json$/i.test(name));
  return (name) => {
    if (SDP.test(name)) return captures.has(name.replace(SDP, ''));
    if (CAPTURE.test(name)) return namedSdps.has(name.replace(CAPTURE, ''));
    return hasList && /\.svgz?$/i.test(name);
  };
}

/** Stands for a source that is still to be filled in. No file has this name. */
const OPEN = '/';

const draftSchema = z.looseObject({ inputs: z.array(z.looseObject({ source: z.string().optional() })).default([]) });

function mediaOf(named: unknown, files: readonly SentFile[]): unknown {
  const [first, second] = files.filter(({ part }) => part === 'media');
  if (!second && (!first || named === undefined || named === first.name)) return first?.source ?? named;
  throw new CuepackError('job-invalid', 'media: a job has one programme, named in its JSON or sent as a part "media"');
}

/**
 * Joins the files of a request to its job. A location that is a file's name means that file. The other files go, in
 * order, to the inputs that have no source, and any that remain become inputs of their own, so that none is ignored.
 */
export function assembleJob(draft: unknown, files: readonly SentFile[]): Job {
  const { inputs, ...rest } = parseWith(draftSchema, draft ?? {});
  const open = inputs.map((input) => ({ ...input, source: input.source ?? OPEN }));
  const named = new Set(sourcesOf(parseJob({ ...rest, inputs: open.length > 0 ? open : [{ source: OPEN }] })));
  const byName = new Map(files.toReversed().map(({ name, source }) => [name, source]));
  const isNamed = ({ name, source }: SentFile): boolean => named.has(name) && byName.get(name) === source;
  const isPartOfOther = partsOfOthers(files, named);
  const isCompanion = ({ name, part }: SentFile): boolean =>
    part === 'related' || part === 'media' || PICTURE.test(name) || isPartOfOther(name);
  const spare = files.filter((file) => !isNamed(file) && !isCompanion(file)).map(({ source }) => source);
  const filled = inputs.map((input) => ({ ...input, source: input.source ?? spare.shift() }));
  if (filled.length + spare.length === 0) {
    throw new CuepackError(
      'job-invalid',
      'inputs: send a subtitle file; pictures, media and related files are not inputs',
    );
  }
  const job = parseJob({
    ...rest,
    media: mediaOf(rest.media, files),
    inputs: [...filled, ...spare.map((source) => ({ source }))],
  });
  return withSources(job, (location) => byName.get(location) ?? location);
}

/** Browsers and curl write a quotation mark in a file name as %22, as the HTML standard's form encoding says. */
const unescaped = (name: string): string => name.replaceAll('%22', '"');

/** The job is taken as a stream too, so that its bytes are judged as those of a JSON request are. */
const isPartAFile = (part?: string, type?: string, filename?: string): boolean =>
  part === 'job' || type === 'application/octet-stream' || filename !== undefined;

async function* partsOf(request: FastifyRequest): AsyncGenerator<Multipart> {
  // Sizes are counted while the parts are stored, so that a file that is too large never appears cut short.
  const limits = { fileSize: Infinity, parts: 10_000 };
  try {
    yield* request.parts({ limits, isPartAFile });
  } catch (cause) {
    throw brokenBody(cause);
  }
}

/** Stores a multipart request's files, adding the id of each upload that it makes to `uploads`. */
export async function readMultipartJob(
  request: FastifyRequest,
  { store, settings }: Service,
  uploads: string[],
): Promise<{ job: Job; files: SentFile[] }> {
  const files: SentFile[] = [];
  const timesSeen = new Map<string, number>();
  let room = settings.maxUploadBytes;

  async function keep(part: MultipartFile): Promise<void> {
    const name = uploadName(unescaped(part.filename || 'upload'));
    // Files lie side by side, where they can refer to each other, unless a name repeats.
    const seen = timesSeen.get(name.toLowerCase()) ?? 0;
    timesSeen.set(name.toLowerCase(), seen + 1);
    const hash = createHash('sha256');
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const chunk of limited(part.file, room, () => uploadTooLarge(settings.maxUploadBytes))) {
        hash.update(chunk);
        yield chunk;
      }
    }
    const { source, size } = await saveUpload(store, (uploads[seen] ??= newId()), name, hashed());
    room -= size;
    files.push({ name, source, digest: hash.digest('hex'), part: part.fieldname });
  }

  let draft: unknown;
  for await (const part of partsOf(request)) {
    if (part.type === 'file' && part.fieldname !== 'job') await keep(part);
    else if (part.type === 'file' && draft === undefined) draft = await readJobJson(part.file);
    else {
      const name = JSON.stringify(part.fieldname);
      const remedy = 'send files (curl -F file=@film.srt, with the @), and options in one JSON part named "job"';
      throw new CuepackError('job-invalid', `unexpected part ${name}: ${remedy}`);
    }
  }
  return { job: assembleJob(draft, files), files };
}
