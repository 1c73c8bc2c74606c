import { CuepackError } from '../model/diagnostics.js';
import { readMpd } from './dash/read.js';
import { attachedTracks } from './hls/attach.js';
import { readPlaylist } from './hls/lines.js';
import { mediaVariants, readMaster } from './hls/master.js';
import { isRelative } from './references.js';

export interface Contents {
  /**
   * Whether the manifest is the only record of a title: it lists media that cuepack did not write, and is no copy that
   * an earlier job led back to a title elsewhere.
   */
  readonly isTitle: boolean;
  /** The identities of the text tracks that cuepack wrote. */
  readonly tracks: readonly string[];
}

interface Listing extends Pick<Contents, 'tracks'> {
  /** For each track of video or audio, its reference or the markup that holds it. */
  readonly media: readonly { readonly base: string; readonly text: string }[];
}

const REMUXED = /(?:^|[">])media\/(?:video|audio)[\w-]*\/(?:playlist\.m3u8|\$Number\$\.m4s|track\.mp4)/;

/** What would be lost with a manifest. One that cannot be read holds nothing. */
export function contentsOf(type: 'dash' | 'hls', data: Uint8Array): Contents {
  try {
    const { media, tracks } = type === 'dash' ? mpdListing(data) : masterListing(data);
    const isElsewhere = (base: string): boolean => base.startsWith('../') || !isRelative(base);
    const isTitle = media.some(({ base, text }) => !(tracks.length > 0 && (REMUXED.test(text) || isElsewhere(base))));
    return { isTitle, tracks };
  } catch (error) {
    if (error instanceof CuepackError) return { isTitle: false, tracks: [] };
    throw error;
  }
}

function mpdListing(data: Uint8Array): Listing {
  const { text, periods } = readMpd(data);
  const sets = periods.flatMap((period) => period.sets);
  const media = sets
    .flatMap(({ representations }) => representations)
    .filter(({ kind }) => kind === 'video' || kind === 'audio')
    .map(({ base, element }) => ({ base, text: text.slice(element.start, element.end) }));
  return { media, tracks: sets.flatMap(({ track }) => track ?? []) };
}

function masterListing(data: Uint8Array): Listing {
  const master = readMaster(readPlaylist(data, { url: '' }));
  const media = mediaVariants(master).map(({ uri }) => ({ base: uri, text: uri }));
  return { media, tracks: attachedTracks(master) };
}
