import { OWN_MANIFESTS, usedByOtherFormat, type ManifestType } from './neighbours.js';
import type { OutputSetting } from '../output.js';
import { shortHash } from './track-keys.js';

/** The folder of a track's files in one codec. */
export type TextFolders = (key: string, codec: string) => string;

/** The marks differ, so that `film.mpd` and `film.m3u8` keep apart too. */
const MARKS = { dash: { mark: '_', extension: '.mpd' }, hls: { mark: '-', extension: '.m3u8' } } as const;

/**
 * Segments fit the edges and the clock of one manifest, and a folder may hold several. So a codec's folder has the
 * manifest's name, save where no other manifest can refer to it. stpp is the one codec that both formats have.
 */
export async function textFolders(
  setting: OutputSetting,
  type: ManifestType,
  { codecs, attachedTo }: { codecs: readonly string[]; attachedTo?: string },
): Promise<TextFolders> {
  const fileName = attachedTo ?? OWN_MANIFESTS[type];
  const { mark, extension } = MARKS[type];
  const stem = fileName.endsWith(extension) ? fileName.slice(0, -extension.length) : '';
  const suffix = mark + (/^[a-z][a-z\d_-]{0,39}$/.test(stem) ? stem : shortHash(fileName));
  const isOwnName = fileName === OWN_MANIFESTS[type];
  // A master that is attached to leaves stpp to an MPD, whose job may be running at this moment.
  const mayShare = isOwnName && codecs.includes('stpp') && !(type === 'hls' && attachedTo !== undefined);
  const isUsed = mayShare ? await usedByOtherFormat(setting, type) : () => true;
  return (key, codec) => {
    const plain = `text/${key}/${codec}`;
    return isOwnName && !(codec === 'stpp' && isUsed(plain)) ? plain : plain + suffix;
  };
}
