import { asBuffer } from '../../../bytes/reader.js';
import { readWhole, type ByteSource } from '../../../bytes/source.js';
import { SCENE_TYPE, type CueImage } from '../../../model/cue.js';
import { blaming, CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { excerpt } from '../../../model/wording.js';
import type { Size } from '../../ttml/pictures.js';
import { attribute } from '../../xml/tree.js';
import { dataUri, describePicture, isPicture } from '../picture.js';
import {
  elementsOf,
  inflateScene,
  inUtf8,
  isGzip,
  LARGEST_SCENE_BYTES,
  parseScene,
  sceneTooLarge,
  type Scene,
} from '../scene.js';
import { externalReference } from '../scene-rules.js';

/** All of a list's files are held in memory. */
const MOST_BYTES = 16 * LIMITS.subtitleFileBytes;

export interface ListFile extends CueImage {
  /** A picture has one; a scene may. */
  readonly size?: Size;
}

/** Loads the files that a list names, each once. They must lie in or below its own folder. */
export class ListFiles {
  private readonly loaded = new Map<string, ListFile>();
  private total = 0;

  constructor(
    private readonly list: ByteSource,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** `path` is a plain path, not a URL. */
  async load(path: string, line?: number): Promise<ListFile> {
    const known = this.loaded.get(path);
    if (known) return known;
    const reference = path.toWellFormed().split(/[/\\]/).map(encodeURIComponent).join('/');
    const { source, data } = await using(path, { input: this.diagnostics.input, line }, async () => {
      const opened = await this.open(this.list, reference);
      if (!isPicture(opened.data) && !mayBeScene(opened.data)) {
        throw new CuepackError('picture-invalid', 'it is not a PNG, JPEG or GIF picture, nor an SVG scene');
      }
      return opened;
    });
    const file = await blaming(source.name, () =>
      isPicture(data) ? this.picture(source, data) : this.scene(source, data),
    );
    this.loaded.set(path, file);
    return file;
  }

  private async open(from: ByteSource, reference: string): Promise<{ source: ByteSource; data: Uint8Array }> {
    const source = await from.beside(reference);
    this.spend(source.size);
    return { source, data: await readWhole(source) };
  }

  private spend(bytes: number): void {
    if ((this.total += bytes) <= MOST_BYTES) return;
    throw new CuepackError('limit-file-size', `the list's files pass the limit of ${MOST_BYTES / 2 ** 20} MiB in all`);
  }

  private picture({ name: file }: ByteSource, data: Uint8Array): ListFile {
    const { mediaType, width, height } = describePicture(data);
    return { file, mediaType, data, size: { width, height } };
  }

  private async scene(source: ByteSource, stored: Uint8Array): Promise<ListFile> {
    const file = source.name;
    const plain = isGzip(stored) ? inflateScene(stored) : stored;
    if (plain.length > LARGEST_SCENE_BYTES) throw sceneTooLarge();
    if (plain !== stored) this.spend(plain.length);
    const data = inUtf8(plain);
    if (data !== plain) this.diagnostics.warn('svg-recoded', 'the scene is carried in UTF-8', { input: file });
    const scene = parseScene(data);
    const whole = await this.withPictures(scene, source);
    return {
      file,
      mediaType: SCENE_TYPE,
      data: whole === scene.text ? data : Buffer.from(whole),
      size: sceneSize(scene),
    };
  }

  /** A unit is one document, so the pictures that lie beside a scene have to move into it. */
  private async withPictures({ text, root }: Scene, source: ByteSource): Promise<string> {
    let [whole, done] = ['', 0];
    for (const element of elementsOf(root)) {
      const reference = element.name === 'image' ? externalReference(element) : undefined;
      if (reference === undefined || /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(reference)) continue;
      const place = { input: source.name, line: element.line };
      const uri = await using(reference, place, async () => {
        const { data } = await this.open(source, reference);
        return dataUri(data);
      });
      const tag = text
        .slice(element.start, element.contentStart)
        .replace(ATTRIBUTE, (all, name: string) => (/(?:^|:)href$/.test(name) ? ` ${name}="${uri}"` : all));
      whole += text.slice(done, element.start) + tag;
      done = element.contentStart;
      if (whole.length > LARGEST_SCENE_BYTES) throw sceneTooLarge();
      this.diagnostics.warn('svg-picture-embedded', `${excerpt(reference)} is carried inside the scene`, place);
    }
    return whole + text.slice(done);
  }
}

const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;

/** Told from the bytes, so that no message quotes another kind of file for being named in a list. */
const mayBeScene = (data: Uint8Array): boolean =>
  isGzip(data) ||
  /<(?:[\w.-]{1,40}:)?svg[\s>/]/.test(asBuffer(data).toString('latin1', 0, 65_536).replaceAll('\0', ''));

function sceneSize({ root }: Scene): Size | undefined {
  const viewBox =
    attribute(root, 'viewBox')
      ?.trim()
      .split(/[\s,]+/) ?? [];
  const pixels = (name: string, index: number): number =>
    Math.round(Number(attribute(root, name)?.replace(/px$/, '')) || Number(viewBox[index]));
  const [width, height] = [pixels('width', 2), pixels('height', 3)];
  return width >= 1 && height >= 1 ? { width, height } : undefined;
}

async function using<T>(name: string, place: { input?: string; line?: number }, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof CuepackError)) throw cause;
    const message = `${JSON.stringify(name.slice(0, 200))} cannot be used: ${cause.message}`;
    throw new CuepackError(cause.code, message, { ...place, cause, retryable: cause.retryable });
  }
}
