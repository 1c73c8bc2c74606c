import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import type { TitlePlace } from './title-place.js';

export interface ManifestKind<Manifest> {
  readonly read: (data: Uint8Array) => Manifest;
  /** Whether two manifests differ only in the tracks that cuepack has attached. */
  readonly isSameTitle: (a: Manifest, b: Manifest) => boolean;
  /** Their identities. */
  readonly attachedTracks: (manifest: Manifest) => string[];
}

/**
 * The manifest to add to, given the one that the job read and what lies in the output folder now: another job may have
 * attached to it meanwhile.
 */
export function latestManifest<Manifest>(
  kind: ManifestKind<Manifest>,
  { read, place, diagnostics }: { read: Manifest; place: TitlePlace; diagnostics: Diagnostics },
  current: Uint8Array | undefined,
): Manifest {
  if (current === undefined) return read;
  const found = readUnlessDamaged(kind, current);
  const same = found !== undefined && kind.isSameTitle(found, read);
  if (place.inPlace) {
    if (same) return found;
    const message = 'the manifest changed while the text was being made, and is left as it is; run the job again';
    throw diagnostics.error('manifest-changed', message, { retryable: true });
  }
  const there = new Set(found === undefined ? [] : kind.attachedTracks(found));
  const own = new Set(kind.attachedTracks(read));
  if (same && [...own].every((track) => there.has(track))) return found;
  const lost = [...there].filter((track) => !own.has(track)).join(', ');
  const message = `the output folder's ${place.fileName} was not made from this version of the title, and is replaced`;
  diagnostics.once('manifest-replaced', lost === '' ? message : `${message}; it listed ${lost}`);
  return read;
}

function readUnlessDamaged<Manifest>({ read }: ManifestKind<Manifest>, data: Uint8Array): Manifest | undefined {
  try {
    return read(data);
  } catch (error) {
    if (error instanceof CuepackError) return undefined;
    throw error;
  }
}
