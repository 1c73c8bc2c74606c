import { button, h } from './dom.js';

export interface CommandBox {
  readonly element: HTMLElement;
  show(command: string): void;
}

/** A shell command under a title, with a button that copies it. */
export function commandBox(title: string, note: string, command = ''): CommandBox {
  const text = h('pre', { tabindex: 0, role: 'group', 'aria-label': title }, command);
  const outcome = h('span', { class: 'note', role: 'status' });

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text.textContent);
      outcome.textContent = 'Copied';
    } catch {
      // Browsers offer the clipboard only on HTTPS and loopback.
      getSelection()?.selectAllChildren(text);
      outcome.textContent = 'Selected: press Ctrl+C or ⌘C';
    }
  }

  const head = h('header', {}, h('h2', {}, title), outcome, button('Copy', copy, { 'aria-label': `Copy: ${title}` }));
  return {
    element: h('section', { class: 'card command' }, head, text, h('p', { class: 'note' }, note)),
    show(next) {
      if (text.textContent !== next) [text.textContent, outcome.textContent] = [next, ''];
    },
  };
}
