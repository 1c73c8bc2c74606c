import type { ByteSource } from '../../../bytes/source.js';
import { clamp } from '../../../model/clamp.js';

const SMALLEST_READ = 8 * 1024;
const LARGEST_READ = 1024 * 1024;

/**
 * Serves small reads from a larger one. It reads further ahead while the reads stay close together, so a run of tiny
 * fragments costs few requests, and a walk over large ones loads little of their media.
 */
export class SourceWindow {
  private data: Uint8Array = new Uint8Array();
  private start = 0;
  private ahead = SMALLEST_READ;

  constructor(readonly source: ByteSource) {}

  /** Up to `length` bytes, fewer only at the end of the file. */
  async read(offset: number, length: number): Promise<Uint8Array> {
    const end = Math.min(offset + length, this.source.size);
    if (offset >= end) return new Uint8Array();
    const held = this.start + this.data.length;
    if (offset < this.start || end > held) {
      const close = held > 0 && offset >= this.start && offset <= held;
      this.ahead = close ? Math.min(2 * this.ahead, LARGEST_READ) : SMALLEST_READ;
      const wanted = clamp(end - offset, this.ahead, this.source.size - offset);
      this.data = await this.source.read(offset, wanted);
      this.start = offset;
    }
    return this.data.subarray(offset - this.start, end - this.start);
  }
}
