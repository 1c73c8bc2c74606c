import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { fromBufferPromise, type Entry } from 'yauzl';
import { asBuffer } from '../bytes/reader.js';
import { memorySource, readWhole, type ByteSource } from '../bytes/source.js';
import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';

export interface Zip {
  readonly paths: readonly string[];
  /** A file whose references reach the other files of the zip, and nothing else. */
  open(path: string): Promise<ByteSource>;
}

/** The zip is one subtitle file: the limit holds for it, and for all that is unpacked from it. */
export async function readZip(source: ByteSource): Promise<Zip> {
  const input = source.name;
  const damaged = (error: unknown): never => {
    throw new CuepackError('zip-invalid', `the zip cannot be read: ${(error as Error).message}`, { input });
  };
  const zip = await fromBufferPromise(asBuffer(await readWhole(source))).catch(damaged);
  const entries = new Map<string, Entry>();
  try {
    for await (const entry of zip.eachEntry()) if (!entry.fileName.endsWith('/')) entries.set(entry.fileName, entry);
  } catch (error) {
    damaged(error);
  }

  const unpacked = new Map<string, Uint8Array>();
  let total = 0;
  async function unpack(path: string): Promise<Uint8Array> {
    const entry = entries.get(path);
    if (!entry) throw new CuepackError('source-not-found', `the zip holds no ${JSON.stringify(path)}`, { input });
    // The reader stops at the declared size, so that size can be trusted here.
    if ((total += entry.uncompressedSize) > LIMITS.subtitleFileBytes) {
      const message = `the zip unpacks to more than the limit of ${LIMITS.subtitleFileBytes / 2 ** 20} MiB`;
      throw new CuepackError('limit-file-size', message, { input });
    }
    const data = await zip.openReadStreamPromise(entry).then(buffer).catch(damaged);
    if (crc32(data) !== entry.crc32) damaged(new Error(`the checksum of ${path} is wrong`));
    unpacked.set(path, data);
    return data;
  }

  async function open(path: string): Promise<ByteSource> {
    const name = `${input}/${path}`;
    const beside = async (reference: string): Promise<ByteSource> => {
      const target = resolveInside(path, reference);
      if (target !== undefined) return open(target);
      throw new CuepackError('reference-outside', `${JSON.stringify(reference)} lies outside the zip`, { input: name });
    };
    return { ...memorySource(name, unpacked.get(path) ?? (await unpack(path))), follow: beside, beside };
  }

  return { paths: [...entries.keys()], open };
}

function resolveInside(from: string, reference: string): string | undefined {
  if (/^(?:[a-z][a-z\d+.-]*:|[/\\])/i.test(reference)) return undefined;
  const parts = from.split('/').slice(0, -1);
  for (const part of reference.split(/[/\\]/)) {
    if (part === '..' && parts.pop() === undefined) return undefined;
    if (!['', '.', '..'].includes(part)) parts.push(part.replace(/(?:%[\da-f]{2})+/gi, decodeEscapes));
  }
  return parts.join('/');
}

const decodeEscapes = (escapes: string): string => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
