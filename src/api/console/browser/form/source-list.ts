import { button, h, select } from '../dom.js';
import { size } from '../wording.js';
import { fieldsFor, type Values } from './fields.js';
import type { Properties } from './job-schema.js';
import { guessUses, isInput, type Use, USES } from './uses.js';

/** A file to upload, or a location that the service fetches. */
export type Origin = File | string;

export interface Source {
  readonly origin: Origin;
  readonly name: string;
  readonly use: Use;
  readonly options: Values;
}

interface Row {
  readonly origin: Origin;
  readonly name: string;
  readonly element: HTMLElement;
  /** Takes a guess, unless the user has chosen. */
  suggest(use: Use): void;
  use(): Use;
  options(): Values;
}

/** The drop zone and the files in it. It fires `input` whenever the list changes. */
export class SourceList {
  readonly element: HTMLElement;
  private rows: Row[] = [];
  private readonly list = h('ul', { class: 'sources' });
  private readonly picker = h('input', { type: 'file', multiple: true, hidden: true });
  private readonly choose = button('Choose files', () => this.picker.click());

  constructor(private readonly inputSchema: Properties) {
    this.picker.addEventListener('change', () => {
      this.add([...(this.picker.files ?? [])]);
      this.picker.value = '';
    });
    const formats = 'SRT, WebVTT, TTML, STL, SCC, ASS and more. Add a transport stream to see them over the picture.';
    const zone = h('div', { class: 'drop' }, h('strong', {}, 'Drop subtitle files here'), h('p', {}, formats));
    zone.append(this.choose, this.picker);
    this.element = h('div', {}, zone, this.list, this.locationField());
  }

  add(origins: readonly Origin[]): void {
    const rows = origins.map((origin) => this.rowFor(origin));
    this.list.append(...rows.map(({ element }) => element));
    this.keep([...this.rows, ...rows]);
  }

  /** Empties the list, and gives a function that puts it back as it was. */
  setAside(): () => void {
    const { rows } = this;
    const show = (shown: Row[]): void => {
      this.list.replaceChildren(...shown.map(({ element }) => element));
      this.keep(shown);
    };
    show([]);
    return () => show(rows);
  }

  uses(): Use[] {
    return this.rows.map((row) => row.use());
  }

  read(): Source[] {
    return this.rows.map((row) => ({ origin: row.origin, name: row.name, use: row.use(), options: row.options() }));
  }

  private keep(rows: Row[]): void {
    this.rows = rows;
    const paths = rows.map(({ origin, name }) => (origin instanceof File ? name : name.replace(/[?#].*/, '')));
    guessUses(paths).forEach((use, index) => rows[index]?.suggest(use));
    this.list.dispatchEvent(new Event('input', { bubbles: true }));
  }

  private rowFor(origin: Origin): Row {
    const name = origin instanceof File ? origin.name : origin;
    const choice = select(Object.entries(USES), { 'aria-label': `Use ${name} as` });
    const use = (): Use => choice.value as Use;
    const fields = fieldsFor(this.inputSchema, ['language', 'role', 'label'], false);
    fields.element.querySelector('input')?.setAttribute('placeholder', 'from the file or its name');
    let chosen = false;
    choice.addEventListener('input', () => {
      chosen = true;
      fields.element.hidden = !isInput(use());
    });
    const remove = (): void => {
      element.remove();
      this.keep(this.rows.filter((row) => row.element !== element));
      this.choose.focus();
    };
    const head = h(
      'header',
      {},
      h('span', {}, h('bdi', {}, name), origin instanceof File && h('small', {}, size(origin.size))),
      choice,
      button('Remove', remove, { 'aria-label': `Remove ${name}` }),
    );
    const element = h('li', { 'aria-label': name }, head, fields.element);
    return {
      origin,
      name,
      element,
      use,
      options: () => (isInput(use()) ? fields.read() : undefined) ?? {},
      suggest(guess) {
        if (!chosen) choice.value = guess;
        fields.element.hidden = !isInput(use());
      },
    };
  }

  private locationField(): HTMLElement {
    const placeholder = 'or a location: https://…, s3://…, file:…';
    const input = h('input', { type: 'text', placeholder, 'aria-label': 'Location of a file', spellcheck: 'false' });
    const add = (): void => {
      const location = input.value.trim();
      input.value = '';
      if (location !== '') this.add([location]);
    };
    // A location that was typed and then left counts too, or the job would quietly lack it.
    input.addEventListener('change', add);
    input.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter') return;
      event.preventDefault();
      add();
    });
    return h('div', { class: 'location' }, input, button('Add', add));
  }
}
