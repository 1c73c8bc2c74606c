import type { Sources } from '../../bytes/source.js';
import { watchedSource } from '../../bytes/watched-source.js';

/** Short work shows no bar. */
const QUIET_MS = 400;
const WIDTH = 30;

export interface ProgressBar {
  readonly update: (fraction: number) => void;
  clear(): void;
}

/** A bar on one line of a terminal; nothing where standard error goes to a file or a pipe. */
export function progressBar(
  stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'> = process.stderr,
  now: () => number = Date.now,
): ProgressBar {
  const began = now();
  let shown: number | undefined;
  return {
    update(fraction) {
      const percent = Math.floor(fraction * 100);
      if (!stream.isTTY || percent === shown || now() - began < QUIET_MS) return;
      shown = percent;
      stream.write(`\r${'█'.repeat(Math.round(fraction * WIDTH)).padEnd(WIDTH, '░')} ${String(percent).padStart(3)}%`);
    },
    clear() {
      if (shown !== undefined) stream.write('\r\x1b[K');
    },
  };
}

/** Runs `work` with a bar that follows each pass over a large file. */
export function withReadingBar<T>(
  sources: Sources,
  work: (watched: Sources) => Promise<T>,
  bar = progressBar(),
): Promise<T> {
  const open: Sources['open'] = async (location) => watchedSource(await sources.open(location), bar.update);
  return work({ open }).finally(() => bar.clear());
}
