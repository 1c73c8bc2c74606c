export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

function nodesOf(child: Child): (Node | string)[] {
  if (child === false || child === undefined) return [];
  return typeof child === 'string' || child instanceof Node ? [child] : child.flatMap(nodesOf);
}

/** Makes an element. A string child becomes a text node: the console never parses a string as HTML. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...nodesOf(children));
}

export function button(label: Child, act: () => unknown, attributes: Attributes = {}): HTMLButtonElement {
  const element = h('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', () => void act());
  return element;
}

/** `choices` are pairs of value and label. */
export function select(choices: Iterable<readonly [string, string]>, attributes: Attributes = {}): HTMLSelectElement {
  const options = Array.from(choices, ([value, label]) => h('option', { value }, label));
  return h('select', attributes, options);
}

let lastId = 0;
export const newId = (): string => `e${++lastId}`;

/** A control under its label, with a hint that a screen reader gives as its description. */
export function labelled(label: string, control: HTMLElement, hint?: string): HTMLElement {
  control.id = newId();
  if (hint !== undefined) control.setAttribute('aria-describedby', `${control.id}-hint`);
  return h(
    'div',
    { class: 'field' },
    h('label', { for: control.id }, label),
    control,
    hint !== undefined && h('small', { id: `${control.id}-hint` }, hint),
  );
}
