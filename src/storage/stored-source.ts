import type { ByteSource } from '../bytes/source.js';
import { urlBeside } from './keys.js';
import type { Bytes } from './ranged-bytes.js';
import type { Store } from './store.js';

/** An object of a store. Its references reach only what is stored in or below its own folder. */
export function storedSource(store: Store, key: string, bytes: Bytes): ByteSource {
  const url = store.url + key.split('/').map(encodeURIComponent).join('/');
  const name = key.slice(key.lastIndexOf('/') + 1);
  const beside = async (reference: string): Promise<ByteSource> => {
    const target = urlBeside(url, reference, name).pathname.slice(new URL(store.url).pathname.length);
    return store.open(decodeURIComponent(target.replace(/%(?![\da-f]{2})/gi, '%25')));
  };
  return { ...bytes, name, url, follow: beside, beside };
}
