import type { Run } from '../read/framing.js';
import type { Chunk } from '../write/multiplex.js';
import type { Splice } from './splicer.js';

/** Puts runs and their splices together. A run with none is handed on without a copy. */
export class Joiner {
  private buffer = Buffer.alloc(0);
  private piece = 0;

  /** Where `everyRun` is joined, the source is never more than a chunk ahead, so its bytes last. */
  constructor(
    private readonly size: number,
    private readonly everyRun: boolean,
  ) {}

  *join({ data, offset, stride }: Run, splices: readonly Splice[]): Generator<Chunk> {
    const progress = (offset + data.length) / this.size;
    if (splices.length === 0) {
      yield { piece: this.piece, data, progress, lasting: this.everyRun };
      return;
    }
    const needed = data.length + splices.length * stride;
    if (this.buffer.length < needed) this.buffer = Buffer.allocUnsafeSlow(needed + (needed >> 2));
    const { buffer } = this;
    let [read, written] = [0, 0];
    for (const { at, packet } of splices) {
      written += data.copy(buffer, written, read, at);
      read = at;
      if (packet !== 'cut') written += packet.copy(buffer, written);
      else {
        yield { piece: this.piece++, data: buffer.subarray(0, written), progress };
        written = 0;
      }
    }
    written += data.copy(buffer, written, read);
    yield { piece: this.piece, data: buffer.subarray(0, written), progress };
  }
}
