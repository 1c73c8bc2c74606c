/** How a group of languages was written before Unicode. */
export interface Alphabet {
  /** ISO 639 codes, with a space between them. */
  readonly languages: string;
  /** The likeliest first. */
  readonly encodings: readonly string[];
  /** The commonest characters beyond ASCII, in lower case. */
  readonly common: string;
  /** The other characters that belong to it. */
  readonly others?: RegExp;
  /** Whether its letters stand in words beside ASCII ones. */
  readonly latin?: true;
}

const WESTERN = ['windows-1252', 'macintosh', 'cp850', 'iso-8859-15'];
const CENTRAL = ['windows-1250', 'iso-8859-2', 'cp852'];
const BALTIC = ['windows-1257', 'iso-8859-13', 'iso-8859-4'];
const CYRILLIC = ['windows-1251', 'koi8-r', 'cp866', 'iso-8859-5', 'maccyrillic'];

const latin = (languages: string, encodings: readonly string[], common: string, others?: RegExp): Alphabet => ({
  languages,
  encodings,
  common,
  others,
  latin: true,
});

/** Where two fit equally well, the earlier one is taken. */
export const ALPHABETS: readonly Alphabet[] = [
  latin('en af id ms sw tl fil ga gd cy eu la', WESTERN, 'é', /[à-ÿ]/),
  latin('fr br oc', WESTERN, 'éèàêçôîùûâœ', /[ëïüÿ]/),
  latin('de gsw lb', WESTERN, 'äöüß', /[éàè]/),
  latin('es gl', WESTERN, 'áéíóúñ¿¡', /[üºª]/),
  latin('pt', WESTERN, 'ãáéçêíóõúàâô', /[üºª]/),
  latin('it ca', WESTERN, 'àèéìòù', /[íóúçïü·]/),
  latin('nl fy', WESTERN, 'ëéï', /[èöüóá]/),
  latin('sv fi', WESTERN, 'åäö', /[éšž]/),
  latin('da no nb nn', WESTERN, 'åæø', /[éòô]/),
  latin('is fo', WESTERN, 'áðéíóúþæö', /[ýø]/),
  latin('pl', CENTRAL, 'ąćęłńóśźż'),
  latin('cs', CENTRAL, 'áčéěířšůýž', /[ďňóťú]/),
  latin('sk', CENTRAL, 'áčéíľšťúýž', /[äďĺňóôŕ]/),
  latin('hu', CENTRAL, 'áéíóöőúüű'),
  latin('hr bs sr sl sh cnr', CENTRAL, 'čćđšž'),
  latin('ro mo', [...CENTRAL, 'iso-8859-16'], 'ăâîşţșț'),
  latin('sq', ['windows-1250'], 'ëç'),
  latin('tr az ku', ['windows-1254', 'cp857'], 'çğıöşüİ', /[âîûê]/),
  latin('lt', BALTIC, 'ąčęėįšųūž'),
  latin('lv', BALTIC, 'āēīšūņļž', /[čģķ]/),
  latin('et', BALTIC, 'äõöü', /[šž]/),
  latin('mt eo', ['iso-8859-3'], 'ċġħżĉĝŝŭ', /[ĥĵàèìòù]/),
  latin('vi', ['windows-1258'], 'àáâăêôơưđ\u0300\u0301\u0303\u0309\u0323', /[èéíóùú]/),
  { languages: 'ru', encodings: CYRILLIC, common: 'оеаинтсрвлкмдпуяыь', others: /[а-яё]/ },
  { languages: 'uk be', encodings: ['windows-1251', 'koi8-u'], common: 'оаниівтерсклудмпя', others: /[а-яёєїґў]/ },
  { languages: 'bg sr mk bs cnr', encodings: CYRILLIC, common: 'аоеинтрсвлкдпмј', others: /[а-яђѓѕљњћќџ]/ },
  { languages: 'el', encodings: ['windows-1253', 'iso-8859-7'], common: 'αοετινσςρκπμυηλάέίό', others: /[ΐά-ώ]/ },
  { languages: 'he iw yi', encodings: ['windows-1255', 'cp862'], common: 'יוהאלמתרבנשםעד', others: /[\u05b0-\u05f4]/ },
  {
    languages: 'ar fa ur ps',
    encodings: ['windows-1256', 'iso-8859-6'],
    common: 'اليمنوهرتبكعدأةفسک،؟',
    others: /[\u0621-\u06d2]/,
  },
  {
    languages: 'th',
    encodings: ['windows-874'],
    common: 'านรอกเงมยลวดทสคไะ\u0e48\u0e49\u0e31\u0e35',
    others: /[\u0e01-\u0e4c]/,
  },
  {
    languages: 'zh cmn yue',
    encodings: ['gb18030'],
    common:
      '的我你是了不们这一他么在有个好来人那要会就什没到说吗为想能上去道她很看可知得过吧还对里以都事子生时样也和下真现做大啊怎出点起天把开让给但谢着只些如家后儿多意别所话小自回然果发见心走定听觉太该当经妈用打地再因呢女告最手前找行快而死先像等被从明中世界今请问',
    others: /[\u4e00-\u9fff]/,
  },
  {
    languages: 'zh cmn yue',
    encodings: ['big5'],
    common:
      '的我你是了不們這一他麼在有個好來人那要會就什沒到說嗎為想能上去道她很看可知得過吧還對裡以都事子生時樣也和下真現做大啊怎出點起天把開讓給但謝著只些如家後兒多意別所話小自回然果發見心走定聽覺太該當經媽用打地再因呢女告最手前找行快而死先像等被從明中世界今請問',
    others: /[\u4e00-\u9fff]/,
  },
  {
    languages: 'ja',
    encodings: ['shift_jis', 'euc-jp'],
    common:
      'あいうえおかがきくけこごさしじすせそただちっつてでとどなにねのはばまみめもゃやょよらりるれろわをんーイクスッテトドラリルレン私人何今日本見言行思来大前事',
    others: /[\u3005\u3041-\u30ff\u4e00-\u9fff]/,
  },
  {
    languages: 'ko',
    encodings: ['euc-kr'],
    common:
      '이다는가그고하에어지아요을나의니해서도게은한리거내있로기사야말를자라시만네면들일수마없보안데것제우대여정했무난주세겠알까좋오왜신모각건할래었습녕람저늘잘뭐합',
    others: /[\uac00-\ud7a3]/,
  },
];
