import { readWhole } from '../../../bytes/source.js';
import { trackIdentity, withMenuNames } from '../../../manifests/menu-names.js';
import { unlessFaulty } from '../../../manifests/unless-faulty.js';
import type { Output, OutputSetting } from '../output.js';

/** What a job calls a manifest of its own. */
export const OWN_MANIFESTS = { dash: 'manifest.mpd', hls: 'master.m3u8' } as const;
export type ManifestType = keyof typeof OWN_MANIFESTS;

/** A manifest that the output folder holds already. A job may be allowed to write where it cannot read, and then sees none. */
async function manifestThere({ sources, sink }: OutputSetting, type: ManifestType): Promise<Buffer | undefined> {
  if (sink.url === undefined) return undefined;
  // An S3 location is written without percent-encoding.
  const folder = sink.url.startsWith('s3:') ? decodeURIComponent(sink.url) : sink.url;
  const data = await unlessFaulty(sources.open(folder + OWN_MANIFESTS[type]).then(readWhole));
  return data && Buffer.from(data);
}

/** Whether the other format's manifest in the output folder outlasts this job and refers to a folder. */
export async function usedByOtherFormat(
  setting: OutputSetting,
  type: ManifestType,
): Promise<(folder: string) => boolean> {
  const other = type === 'dash' ? 'hls' : 'dash';
  const isRewritten = setting.job.outputs.some(
    (output) => output.type === other && !('attach' in output && output.attach !== undefined),
  );
  const manifest = isRewritten ? undefined : await manifestThere(setting, other);
  return (folder) => manifest?.includes(`${folder}/`) ?? false;
}

/** A job that forgot to attach must not put its own manifest in the place of a title's, nor drop tracks without a word. */
export async function replacingWithCare(setting: OutputSetting, type: ManifestType, output: Output): Promise<Output> {
  const manifest = await manifestThere(setting, type);
  if (manifest === undefined) return output;
  const { isTitle, tracks } = (await import('../../../manifests/contents.js')).contentsOf(type, manifest);
  const diagnostics = setting.diagnostics.about(OWN_MANIFESTS[type]);
  if (isTitle) {
    const message =
      "the output folder's manifest is a title's, and a new one would lose its video and audio; add the text to it (--attach), or use another folder";
    throw diagnostics.error('manifest-in-the-way', message);
  }
  return {
    ...output,
    write(work) {
      const lost = new Set(tracks);
      for (const [{ track }, name] of withMenuNames(work.tracks)) lost.delete(trackIdentity({ ...track, name }));
      if (lost.size > 0) {
        const message = `the output folder's manifest is replaced, and it listed ${[...lost].join(', ')}; to keep tracks, attach to it (--attach)`;
        diagnostics.warn('manifest-replaced', message);
      }
      return output.write(work);
    },
  };
}
