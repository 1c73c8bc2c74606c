import type { OutputSink, StagedFile } from '../../../bytes/sink.js';
import type { Multiplex } from '../../../containers/ts/write/multiplex.js';

export interface StagedPieces {
  publish(): Promise<void>;
  discard(): Promise<void>;
}

/** Writes each piece of the multiplex under its path, hidden until it is published. */
export async function stagePieces(
  multiplex: Multiplex,
  pathOf: (piece: number) => string,
  sink: OutputSink,
  progress: (fraction: number) => void,
): Promise<StagedPieces> {
  const files: StagedFile[] = [];
  const discard = async (): Promise<void> => {
    for (const file of files) await file.discard();
  };
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of multiplex.chunks()) {
      await writing;
      if (chunk.piece === files.length) {
        await files.at(-1)?.close();
        files.push(await sink.stage(pathOf(chunk.piece)));
      }
      writing = files[chunk.piece]?.write(chunk.data);
      if (chunk.lasting) writing?.catch(() => undefined);
      else await writing;
      progress(chunk.progress);
    }
    await writing;
    await files.at(-1)?.close();
  } catch (error) {
    await writing?.catch(() => undefined);
    await discard();
    throw error;
  }
  return {
    discard,
    async publish() {
      for (const file of files) await file.commit();
    },
  };
}
