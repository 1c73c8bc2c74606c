import type { OutputSink, StagedFile } from '../../../bytes/sink.js';

/** The files appear once `write` has filled them all, and not at all if it throws. */
export async function withStaged(
  sink: OutputSink,
  paths: readonly string[],
  write: (files: readonly StagedFile[]) => Promise<void>,
): Promise<void> {
  const files: StagedFile[] = [];
  try {
    for (const path of paths) files.push(await sink.stage(path));
    await write(files);
    for (const file of files) await file.commit();
  } catch (error) {
    await Promise.allSettled(files.map((file) => file.discard()));
    throw error;
  }
}
