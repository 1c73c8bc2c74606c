import type { ByteSource } from '../../../bytes/source.js';
import { fileNameOf, folderOf, relativeFolder, withoutSecrets } from '../../../manifests/references.js';
import type { OutputSetting } from '../output.js';

/** Where an attached title lies, as seen from the output folder. */
export interface TitlePlace {
  /** The manifest's file name in the output folder. */
  readonly fileName: string;
  /** The way from the output folder to the title's: empty if they are one, or if the manifest came alone. */
  readonly home: string;
  /** Whether the output replaces the title's own manifest. */
  readonly inPlace: boolean;
}

export interface PlaceRequest {
  readonly location: string;
  readonly manifest: ByteSource;
  /** With its dot; a manifest's name gets it if it has none. */
  readonly extension: string;
  readonly titleBaseUrl?: string;
}

export const asFolder = (url: string): string => (url.endsWith('/') ? url : `${url}/`);

export function placeTitle(request: PlaceRequest, { sink, diagnostics }: OutputSetting): TitlePlace {
  const { location, manifest, extension, titleBaseUrl } = request;
  const cameAlone = location.startsWith('upload:');
  const folder = folderOf(manifest.url);
  const way = sink.url === undefined ? folder : relativeFolder(sink.url, folder);
  const name = fileNameOf(cameAlone ? encodeURIComponent(manifest.name) : manifest.url);
  if (!cameAlone && (way === '' || sink.isAt?.(folder))) return { fileName: name, home: '', inPlace: true };

  const safe = name.replace(/[\p{Cc}/\\]/gu, '_').replace(/^\.+/, '') || 'manifest';
  const fileName = safe.toLowerCase().endsWith(extension) ? safe : safe + extension;
  if (titleBaseUrl !== undefined) return { fileName, home: asFolder(titleBaseUrl), inPlace: false };
  const about = diagnostics.about(manifest.name);
  if (cameAlone) {
    const message =
      "the manifest came alone, so its references are left as they are: put the outputs in the title's folder, or give titleBaseUrl";
    about.warn('title-base-unknown', message);
    return { fileName, home: '', inPlace: false };
  }
  if (/^(?:file|s3):/.test(way)) {
    const message = `the new manifest refers to the media at ${way}, which no web player can fetch; titleBaseUrl says where the title is served`;
    about.warn('title-base-private', message);
  } else if (withoutSecrets(manifest.url) !== manifest.url) {
    const message =
      "the title's URL has credentials or a query, which the new manifest's references to the media leave out";
    about.warn('title-url-secret', message);
  }
  return { fileName, home: way, inPlace: false };
}
