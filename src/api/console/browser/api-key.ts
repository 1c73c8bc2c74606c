import { button, fill, h, labelled } from './dom.js';

const STORED_AS = 'cuepack-api-key';

/** It lasts as long as the tab. */
export const apiKey = (): string | undefined => sessionStorage.getItem(STORED_AS) ?? undefined;

/** Fires `change` when a key is entered or forgotten. */
export const keyEvents = new EventTarget();

function keep(key: string | undefined): void {
  if (key === undefined) sessionStorage.removeItem(STORED_AS);
  else sessionStorage.setItem(STORED_AS, key);
  keyEvents.dispatchEvent(new Event('change'));
}

let asking: Promise<boolean> | undefined;

/** Gives whether a key was entered. Requests that are refused together share one dialog. */
export function askForKey(refused = false): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    // A header cannot carry other characters.
    const field = h('input', { type: 'password', required: true, autocomplete: 'off', pattern: '[ -~]+' });
    const dialog = h('dialog', { 'aria-labelledby': 'key-title' });
    const had = apiKey() !== undefined;
    fill(
      dialog,
      h(
        'form',
        { method: 'dialog' },
        h('h2', { id: 'key-title' }, refused && !had ? 'This service needs a key' : 'Your key'),
        refused && had && h('p', { class: 'bad', role: 'alert' }, 'The service refused that key.'),
        labelled('API key', field, 'One of CUEPACK_API_KEYS. Only this tab keeps it.'),
        h(
          'div',
          { class: 'actions' },
          h('button', { class: 'primary', value: 'keep' }, 'Use key'),
          had && button('Forget key', () => dialog.close('forget')),
          button('Close', () => dialog.close()),
        ),
      ),
    );
    dialog.addEventListener('close', () => {
      dialog.remove();
      asking = undefined;
      if (dialog.returnValue !== '') keep(dialog.returnValue === 'keep' ? field.value.trim() : undefined);
      resolve(dialog.returnValue === 'keep');
    });
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
