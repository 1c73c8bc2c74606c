import type { Shape } from '../../../schemas.js';
import { type Job, json, signedUrl } from '../api.js';
import { button, fill, h } from '../dom.js';
import { causeOf, faultBox } from '../fault.js';
import { count, size } from '../wording.js';

type Files = Shape<'FileList'>['files'];

const AT_A_TIME = 200;

/** A link that takes the job's newest signature when it is followed. */
export function downloadLink(job: () => Job, path: string, label: string, className?: string): HTMLElement {
  const link = h('a', { href: signedUrl(job(), path), download: true, class: className }, label);
  link.addEventListener('click', () => (link.href = signedUrl(job(), path)));
  return link;
}

function rows(job: () => Job, files: Files): HTMLElement {
  const list = h('ul', { class: 'files' });
  const more = button('Show more', () => extend()?.querySelector('a')?.focus());
  function extend(): HTMLElement | undefined {
    const from = list.childElementCount;
    const items = files.slice(from, from + AT_A_TIME).map(({ path, size: bytes }) => {
      return h('li', {}, downloadLink(job, path, path.slice(path.lastIndexOf('/') + 1)), h('small', {}, size(bytes)));
    });
    list.append(...items);
    more.hidden = list.childElementCount === files.length;
    return items[0];
  }
  extend();
  return h('div', {}, list, more);
}

function folder(job: () => Job, name: string, files: Files): HTMLElement {
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  const facts = h('small', {}, `${count(files.length, 'file')}, ${size(bytes)}`);
  const element = h('details', {}, h('summary', {}, h('bdi', {}, name), facts));
  element.addEventListener('toggle', () => element.append(rows(job, files)), { once: true });
  return element;
}

/** A job's files. A track has thousands, so a folder's are listed only when it is opened. */
export function fileTable(job: () => Job): HTMLElement {
  const element = h('div', { class: 'card folders' }, h('p', { class: 'note' }, 'Listing the files…'));
  json<Shape<'FileList'>>(`v1/jobs/${job().id}/files`).then(
    ({ files }) => {
      const folders = new Map<string, Files>([['', []]]);
      for (const file of files) {
        const name = file.path.slice(0, file.path.lastIndexOf('/') + 1);
        if (!folders.get(name)?.push(file)) folders.set(name, [file]);
      }
      fill(
        element,
        Array.from(folders, ([name, held]) => (name === '' ? rows(job, held) : folder(job, name, held))),
      );
    },
    (error: unknown) => fill(element, faultBox('The files cannot be listed', causeOf(error))),
  );
  return element;
}
