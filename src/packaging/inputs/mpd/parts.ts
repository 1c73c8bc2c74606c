import type { ByteSource } from '../../../bytes/source.js';
import { openMp4, type Mp4File, type Mp4Part } from '../../../containers/mp4/read.js';
import type { Part, Segments } from '../../../manifests/dash/segments.js';
import { withoutSecrets } from '../../../manifests/references.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';

/** How many files are being opened at once, since each may be a request. */
const AHEAD = 8;
/** A manifest can imply any number of segments; after this many in a row are absent, the rest are not asked for. */
const MOST_MISSING = 50;

export const isNotFound = (error: unknown): error is CuepackError =>
  error instanceof CuepackError && error.code === 'source-not-found';

/** Opens a Representation's segments in order, and keeps note of those that are not there. */
export class SegmentFiles {
  readonly missing = new Set<number>();
  /** The index of the segment that was given out last. */
  current = 0;
  private last?: { reference: string; source: Promise<ByteSource> };

  constructor(
    private readonly manifest: ByteSource,
    readonly segments: Segments,
  ) {}

  async open({ reference, start, end }: Part): Promise<Mp4Part> {
    if (this.last?.reference !== reference) this.last = { reference, source: this.manifest.follow(reference) };
    return { source: await this.last.source, start, end };
  }

  async *from(first: number): AsyncGenerator<Mp4Part> {
    const { count } = this.segments;
    const opening: Promise<Mp4Part | { error: unknown }>[] = [];
    let [next, absent] = [first, 0];
    for (let index = first; index < count; index++) {
      for (; next < count && opening.length < AHEAD; next++) {
        opening.push(this.open(this.segments.part(next)).catch((error: unknown) => ({ error })));
      }
      const part = await opening.shift();
      if (part && !('error' in part)) {
        [this.current, absent] = [index, 0];
        yield part;
        continue;
      }
      if (!isNotFound(part?.error)) throw part?.error;
      this.missing.add(index);
      if (++absent === MOST_MISSING) while (++index < count) this.missing.add(index);
      if (this.missing.size === count) throw part.error;
    }
  }

  /** The movie, and the segments that follow whatever its own file holds. */
  async openMovie(diagnostics: Diagnostics): Promise<{ file: Mp4File; segments: AsyncIterable<Mp4Part> | Mp4Part[] }> {
    const { init, form } = this.segments;
    const first = this.segments.count > 0 ? this.segments.part(0) : init;
    if (!first) throw diagnostics.error('mpd-invalid', 'the representation has no segments');
    // A single file is read whole and not by its index, so that a wrong index hides nothing.
    if (form === 'index' || (form === 'whole' && this.segments.count === 1 && first.start === undefined)) {
      const whole = await this.open({ reference: first.reference });
      if (!init || init.reference === first.reference) return { file: await openMp4(whole, diagnostics), segments: [] };
      return { file: await openMp4(await this.open(init), diagnostics), segments: [whole] };
    }
    const file = await openMp4(await this.open(init ?? first), diagnostics);
    return { file, segments: { [Symbol.asyncIterator]: () => this.from(init ? 0 : 1) } };
  }

  /** What is missing, for a warning or a finding. */
  describeMissing(): string | undefined {
    const [first] = this.missing;
    if (first === undefined) return undefined;
    const name = withoutSecrets(this.segments.part(first).reference);
    return `${this.missing.size} of the ${this.segments.count} segments that the manifest lists are not there, first ${name}`;
  }
}

/** The presentationTimeOffset in the ticks of the track itself. */
export const originIn = ({ offset, timescale }: Segments, ticksPerSecond: number): bigint =>
  (offset * BigInt(ticksPerSecond)) / BigInt(timescale);
