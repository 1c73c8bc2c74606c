import type { XmlElement } from '../../formats/xml/tree.js';
import { invalid } from './attributes.js';

export type TemplateValues = Readonly<Partial<Record<string, string | number | bigint>>>;

/** Fills in a template's `$Name$` and `$Name%05d$` (ISO/IEC 23009-1, 5.3.9.4.4). `holder` is for the error's line. */
export const expandTemplate = (template: string, values: TemplateValues, holder: XmlElement): string =>
  template.replace(/\$(\w{0,20})(?:%0?(\d{0,2})d)?\$/g, (_, name: string, width: string | undefined) => {
    if (name === '') return '$';
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined) throw invalid(holder, `a template uses $${name}$, which has no value there`);
    return String(value).padStart(Number(width ?? 0), '0');
  });
