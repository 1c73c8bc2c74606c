import { describe, expect, it } from 'vitest';
import { defaultMenuName, withMenuNames, type Nameable } from '../../src/manifests/menu-names.js';

describe('menu names', () => {
  it.each([
    ['de', 'subtitle', 'Deutsch'],
    ['fr', 'forced', 'Français (forced)'],
    ['ja', 'caption', '日本語 (CC)'],
    ['de-CH', 'subtitle', 'Schweizer Hochdeutsch'],
    ['cy', 'subtitle', 'Cymraeg'],
    ['und', 'subtitle', 'Subtitles'],
    ['qaa', 'subtitle', 'qaa'],
    ['x-house', 'subtitle', 'x-house'],
  ] as const)('calls %s, %s "%s"', (language, role, name) => {
    expect(defaultMenuName({ language, role })).toBe(name);
  });

  it.each('ar bg cs da de el en es fi fr he hi hr hu it ja ko nl pl pt ro ru sk sv th tr uk vi zh'.split(' '))(
    'calls %s what Intl calls it',
    (language) => {
      const name = new Intl.DisplayNames(language, { type: 'language' }).of(language)!;
      expect(defaultMenuName({ language, role: 'subtitle' }).toLowerCase()).toBe(name.toLowerCase());
    },
  );

  it('numbers names that would be alike, and serves given labels first', () => {
    const german: Nameable = { language: 'de', role: 'subtitle' };
    const named = withMenuNames([german, { ...german, label: 'Deutsch' }, german].map((track) => ({ track })));
    expect(named.map(([, name]) => name)).toEqual(['Deutsch 2', 'Deutsch', 'Deutsch 3']);
  });
});
