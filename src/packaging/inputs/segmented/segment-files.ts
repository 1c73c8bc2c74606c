import type { ByteSource } from '../../../bytes/source.js';
import type { OpenPart, Part } from '../../../manifests/part.js';
import { withoutSecrets } from '../../../manifests/references.js';
import { CuepackError } from '../../../model/diagnostics.js';

/** How many files are being opened at once, since each may be a request. */
const AHEAD = 8;
/** A manifest can imply any number of segments; after this many in a row are absent, the rest are not asked for. */
const MOST_MISSING = 50;

export const isNotFound = (error: unknown): error is CuepackError =>
  error instanceof CuepackError && error.code === 'source-not-found';

export interface SegmentList {
  readonly count: number;
  part(index: number): Part;
}

/** Opens a track's segments in order, and keeps note of those that are not there. */
export class SegmentFiles<List extends SegmentList = SegmentList> {
  readonly missing = new Set<number>();
  /** The index of the segment that was given out last. */
  current = 0;
  private last?: { reference: string; source: Promise<ByteSource> };

  constructor(
    private readonly manifest: ByteSource,
    readonly segments: List,
  ) {}

  async open({ reference, start, end }: Part): Promise<OpenPart> {
    if (this.last?.reference !== reference) this.last = { reference, source: this.manifest.follow(reference) };
    return { source: await this.last.source, start, end };
  }

  async *from(first: number): AsyncGenerator<OpenPart> {
    const { count } = this.segments;
    const opening: Promise<OpenPart | { error: unknown }>[] = [];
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

  /** What is missing, for a warning or a finding. */
  describeMissing(): string | undefined {
    const [first] = this.missing;
    if (first === undefined) return undefined;
    const name = withoutSecrets(this.segments.part(first).reference);
    return `${this.missing.size} of the ${this.segments.count} segments that the manifest lists are not there, first ${name}`;
  }
}
