import type { Diagnostics } from '../../model/diagnostics.js';
import type { Interval } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { isTtml, type Resource } from './document.js';
import { renderCues } from './from-cues.js';
import { renderDocument } from './from-document.js';
import type { Profile } from './profile.js';

export interface SegmentDocument extends Interval {
  readonly text: string;
  /** In the order of the sub-samples that the text refers to. */
  readonly resources: readonly Resource[];
}

export interface SegmentOptions {
  /** Whether times are cut at each segment's edges. Otherwise text that crosses one has the same times on both sides. */
  readonly cutAtEdges?: boolean;
}

/** A track as TTML. */
export interface Rendition {
  /** That of the segments. */
  readonly profile?: Profile;
  /** Where there is no profile, why. */
  readonly outside?: string;
  readonly namespaces: readonly string[];
  /** The media types of its images and fonts. */
  readonly resourceTypes: readonly string[];
  /** The root container in pixels, where the documents state it. */
  readonly extent?: { readonly width: number; readonly height: number };
  /** One document, with its images and fonts inside it. `within` is what the track's cues have been cut to. */
  whole(within?: Interval): string;
  /** A document for each segment, in track time, with what shows in it. */
  segments(plan: SegmentPlan, options?: SegmentOptions): Iterable<SegmentDocument>;
}

export const renderTtml = (track: TextTrack, diagnostics: Diagnostics): Rendition =>
  isTtml(track.native) ? renderDocument(track.native, track) : renderCues(track, diagnostics);
