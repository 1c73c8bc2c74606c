import { PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { openFile, packReader, type StoredFile } from '../queue/job-files.js';
import type { Store } from '../storage/store.js';

/** Segments are too small to gain from deflate, and streams too large for the API's process to spend on it. */
const WORTH_COMPRESSING = /\.(?:mpd|m3u8|json|html)$/;

/** A zip of an attempt's files, read only as fast as it is taken. A fault on the way destroys the stream. */
export function archiveOf(store: Store, folder: string, files: Iterable<StoredFile>, mtime: Date): Readable {
  const zip = new ZipFile();
  const output = new PassThrough();
  const readPacked = packReader(store, folder);
  let current: Readable | undefined;
  zip.outputStream.pipe(output);
  zip.on('error', (error: Error) => output.destroy(error));
  output.on('close', () => current?.destroy());

  async function* contentOf(file: StoredFile): AsyncGenerator<Uint8Array> {
    if (file.pack === undefined) yield* await openFile(store, folder, file);
    else yield await readPacked(file.pack, file);
  }

  for (const file of files) {
    const options = { mtime, size: file.size, compress: WORTH_COMPRESSING.test(file.path) };
    zip.addReadStreamLazy(file.path, options, (provide) => {
      current = Readable.from(contentOf(file), { objectMode: false }).on('error', (error) => output.destroy(error));
      const stream = current;
      if (output.writableNeedDrain) output.once('drain', () => provide(null, stream));
      else provide(null, stream);
    });
  }
  zip.end();
  return output;
}
