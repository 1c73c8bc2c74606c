/** The characters of EN 300 706, 15. Each set is a string of 96, for the codes 0x20 to 0x7F. */
export interface CharacterSet {
  readonly script: 'latin' | 'cyrillic' | 'greek' | 'hebrew';
  readonly g0: string;
  readonly g2: string;
}

export const FIRST_CODE = 0x20;
const FIGURES = ` !"#$%&'()*+,-./0123456789:;<=>?`;

/** The Latin G0 set as packet 26 addresses it, without a national subset (Table 35). */
export const LATIN_G0 = `${FIGURES.replace('$', '¤')}@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_\`abcdefghijklmnopqrstuvwxyz{|}~■`;

const G2_SIGNS = '°±²³×µ¶·÷’”»¼½¾¿ ˋˊˆ˜ˉ˘˙¨.˚ˏˍ˝˛ˇ—¹®©™♪€‰α';
const LATIN_G2 = ` ¡¢£$¥#§¤‘“«←↑→↓${G2_SIGNS}   ⅛⅜⅝⅞ΩÆĐªĦ ĲĿŁØŒºÞŦŊŉĸæđðħıĳŀłøœßþŧŋ■`;
const CYRILLIC_G2 = ` ¡¢£$¥ § ‘“«←↑→↓${G2_SIGNS}Łłß⅛⅜⅝⅞DEFGIJKLNQRSUVWZdefgijklnqrsuvwz`;
const GREEK_G2 = ' ab£ehi§:‘“k←↑→↓°±²³xmnp÷’”t¼½¾x ˋˊˆ˜ˉ˘˙¨.˚ˏˍ˝˛ˇ?¹®©™♪€‰αΊΎΏ⅛⅜⅝⅞CDFGJLQRSUVWYZΆΉcdfgjlqrsuvwyzΈ■';

/** The combining marks of G2's column 4, which ISO 6937 shares. Place 9 is its older umlaut. */
export const DIACRITICS = ' \u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0327\u0331\u030b\u0328\u030c';

const NATIONAL_PLACES = '#¤@[\\]^_`{|}~';

/** Latin with one of the national option subsets of Table 36. */
function latin(subset: string): CharacterSet {
  const g0 = Array.from(LATIN_G0, (char) => subset[NATIONAL_PLACES.indexOf(char)] ?? char).join('');
  return { script: 'latin', g0, g2: LATIN_G2 };
}

const cyrillic = (at0x26: string, letters: string): CharacterSet => ({
  script: 'cyrillic',
  g0: `${FIGURES.replace('&', at0x26)}${letters}${letters.slice(0, -1).toLowerCase()}■`,
  g2: CYRILLIC_G2,
});

const ENGLISH = latin('£$@←½→↑#—¼‖¾÷');

/** By the seven bits of Table 32: a region's four, then the page header's C12, C13 and C14. */
const SETS = new Map<number, CharacterSet>([
  [0x00, ENGLISH],
  [0x01, latin('#$§ÄÖÜ^_°äöüß')],
  [0x02, latin('#¤ÉÄÖÅÜ_éäöåü')],
  [0x03, latin('£$é°ç→↑#ùàòèì')],
  [0x04, latin('éïàëêùî#èâôûç')],
  [0x05, latin('ç$¡áéíóú¿üñèà')],
  [0x06, latin('#ůčťžýířéáěúš')],
  [0x07, latin('#$@[\\]^_`{|}~')],
  [0x08, latin('#ńąŻŚŁćóężśłź')],
  [0x16, latin('₺ğİŞÖÇÜĞışöçü')],
  [0x1d, latin('#ËČĆŽĐŠëčćžđš')],
  [0x1f, latin('#¤ŢÂŞĂÎıţâşăî')],
  [0x20, cyrillic('&', 'ЧАБЦДЕФГХИЈКЛМНОПЌРСТУВЃЉЊЗЋЖЂШЏ')],
  [0x22, latin('#õŠÄÖŽÜÕšäöžü')],
  [0x23, latin('#$ŠėęŽčūšąųžį')],
  [0x24, cyrillic('ы', 'ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЪЗШЭЩЧЫ')],
  [0x25, cyrillic('ї', 'ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬІЗШЄЩЧЇ')],
  [0x36, latin('₺ğİŞÖÇÜĞışöçü')],
  [
    0x37,
    {
      script: 'greek',
      g0: `${FIGURES.replace('<=>', '«=»')}ΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡʹΣΤΥΦΧΨΩΪΫάέήίΰαβγδεζηθικλμνξοπρςστυφχψωϊϋόύώ■`,
      g2: GREEK_G2,
    },
  ],
  [
    0x55,
    { script: 'hebrew', g0: `${ENGLISH.g0.slice(0, 64).replace('£', '#')}אבגדהוזחטיךכלםמןנסעףפץצקרשת₪‖¾÷■`, g2: '' },
  ],
]);

/** A region that does not define an option of its own has Western Europe's. */
export const characterSet = (designation: number): CharacterSet =>
  SETS.get(designation) ?? SETS.get(designation & 7) ?? ENGLISH;

export const isArabic = (designation: number): boolean => designation === 0x47 || designation === 0x57;

const LANGUAGES: readonly (readonly [number, string])[] = [
  [0x01, 'de gsw lb'],
  [0x02, 'sv fi hu da no nb nn'],
  [0x03, 'it'],
  [0x04, 'fr'],
  [0x05, 'es pt ca gl eu'],
  [0x06, 'cs sk'],
  [0x08, 'pl'],
  [0x16, 'tr az'],
  [0x1d, 'hr sl bs sr sq cnr'],
  [0x1f, 'ro'],
  [0x20, 'sr mk bs cnr'],
  [0x22, 'et'],
  [0x23, 'lv lt'],
  [0x24, 'ru bg'],
  [0x25, 'uk be'],
  [0x37, 'el'],
  [0x47, 'ar'],
  [0x55, 'he yi'],
];

/** The designations that serve a BCP 47 language: one for each script in which it is written. */
export function designationsFor(language = ''): number[] {
  const [primary = ''] = language.split('-');
  return LANGUAGES.filter(([, tags]) => tags.split(' ').includes(primary)).map(([designation]) => designation);
}
