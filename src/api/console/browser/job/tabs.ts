import { button, h, newId } from '../dom.js';

export interface Tab {
  readonly name: string;
  /** Called when the tab is first shown. */
  readonly content: () => HTMLElement;
}

/** Tabs as the WAI-ARIA practices have them: one stop for Tab, and the arrow keys, Home and End within. */
export function tabs(list: readonly Tab[]): HTMLElement {
  const parts = list.map(({ name, content }, index) => {
    const id = newId();
    const tab = button(name, () => show(index), { role: 'tab', id, 'aria-controls': `${id}-panel` });
    return { tab, content, panel: h('div', { role: 'tabpanel', id: `${id}-panel`, 'aria-labelledby': id }) };
  });
  let shown = 0;

  function show(chosen: number): void {
    shown = chosen;
    parts.forEach(({ tab, panel, content }, index) => {
      tab.ariaSelected = String(index === chosen);
      tab.tabIndex = index === chosen ? 0 : -1;
      panel.hidden = index !== chosen;
      if (index === chosen && !panel.hasChildNodes()) panel.append(content());
    });
  }

  const bar = h(
    'div',
    { role: 'tablist' },
    parts.map(({ tab }) => tab),
  );
  bar.addEventListener('keydown', (event) => {
    const moves: Record<string, number> = { ArrowLeft: shown - 1, ArrowRight: shown + 1, Home: 0, End: -1 };
    const to = moves[event.key];
    if (to === undefined) return;
    event.preventDefault();
    show((to + parts.length) % parts.length);
    parts[shown]?.tab.focus();
  });
  show(0);
  return h(
    'div',
    {},
    bar,
    parts.map(({ panel }) => panel),
  );
}
