import type { Part } from '../../../manifests/part.js';
import type { ListedRun } from '../../../manifests/hls/write.js';
import type { PreparedTrack } from '../../prepared-track.js';
import type { FilePart, WrittenFragments } from '../mp4/written-track.js';
import type { Layout } from '../manifest-options.js';
import type { OutputSetting } from '../output.js';
import type { TextRun } from './text-runs.js';

/** One track to write in one codec. */
export interface TrackWork {
  readonly setting: OutputSetting;
  readonly prepared: PreparedTrack;
  readonly runs: readonly TextRun[];
  readonly layout: Layout;
  readonly folder: string;
  readonly progress: (fraction: number) => void;
}

export interface TrackFiles extends Pick<WrittenFragments, 'bandwidth' | 'averageBandwidth'> {
  /** Where the playlist belongs; the references in `runs` count from there. */
  readonly folder: string;
  readonly runs: readonly ListedRun[];
  readonly codecs?: string;
}

export const PLAYLIST = 'playlist.m3u8';

/** A part of an MP4 track as a playlist in `folder` refers to it. */
export const partIn = (folder: string, { index }: WrittenFragments, { path, offset, size }: FilePart): Part => ({
  reference: path.slice(folder.length + 1),
  ...(index && { start: offset, end: offset + size }),
});
