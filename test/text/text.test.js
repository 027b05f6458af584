import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { glyphRangeAlongLine, textQuads } from '#src/render/symbols/quads/text-quads.js';
import { Attempt, retry, silence } from '#src/fonts/store.js';
import { ClusterCache } from '#src/text/cluster-cache.js';
import { complexClusters } from '#src/text/complex-text.js';
import { clustersByWord } from '#src/text/complex-words.js';
import { simpleClusters, simpleLevels } from '#src/text/simple-text.js';
import { traitsIn } from '#src/text/traits.js';
import { ASCII, boxFont, japanese, notoSans, openFonts, shown, span } from '../support/fonts.js';

const CHARACTERS = `${ASCII}é東京都中央区、ー︑︵︶︲\u200b${span(0x5b0, 0x5ea)}${span(0x621, 0x6d3)}${span(0xfe70, 0xfefc)}${span(0xfb50, 0xfbff)}`;
const image = { width: 60, height: 96, pixelRatio: 2, sdf: false, data: new Uint8Array(60 * 96 * 4) };
const { read, shape, frame, fonts } = await openFonts(boxFont('Box', CHARACTERS), { images: { tall: image } });

const box = ({ left, top, right, bottom }) => [left, top, right, bottom].map((value) => value + 0);
const lines = async (text, layout) => shown(await shape(text, layout));
/** The top-left corner of each glyph's outline, which lies 4 units inside its quad. */
const outlines = (shaping, options) => {
  const { count, corners } = textQuads(shaping, { alongLine: false, rotate: 0, ...options });
  return Array.from({ length: count }, (_, i) => [corners[i * 8] + 4, corners[i * 8 + 1] + 4]);
};

describe('measuring', () => {
  test('the box follows anchor, offset, letter spacing and line height', async () => {
    assert.deepEqual(box(await shape('abcd')), [-20, -12, 20, 12]);
    assert.deepEqual(
      box(await shape('abcd', { anchor: 'bottom-left', offsetX: 1, offsetY: -0.5 })),
      [24, -36, 64, -12],
    );
    assert.deepEqual(
      box(await shape('abc\nd', { anchor: 'top-right', letterSpacing: 0.25, lineHeight: 1.5 })),
      [-42, 0, 0, 72],
    );
  });

  test('lines are justified within the box', async () => {
    const shaping = await shape('abc\nd');
    assert.deepEqual(outlines(shaping), [
      [-14, -19],
      [-4, -19],
      [6, -19],
      [-4, 5],
    ]);
    assert.deepEqual(
      ['left', 'right'].map((justify) => outlines(shaping, { justify })[3][0]),
      [-14, 6],
    );
  });

  test('a label with nothing to show has no shape', async () => {
    for (const text of ['', '  ', '\n', '\u{10ffff}']) assert.equal(await shape(text), undefined);
  });

  test('text-transform applies, and accents are composed', async () => {
    assert.equal((await read('Straße', 'Box', 'uppercase')).text, 'STRASSE');
    assert.equal((await read('ABC', 'Box', 'lowercase')).text, 'abc');
    assert.equal(await lines('cafe\u0301'), 'café');
  });

  test('a very long label is cut, with a warning', async () => {
    const { read, warnings } = frame();
    assert.equal((await read('a '.repeat(50000))).clusters.length, 2000);
    assert.match([...warnings].join(), /cut to 2000 characters/);
  });
});

describe('wrapping', () => {
  test('lines come out about equally long', async () => {
    assert.equal(await lines('aaaa bbbb cccc dd', { maxWidth: 6 }), 'aaaabbbb\nccccdd');
    assert.equal(await lines('aaaaaaaaaaaaaaaa', { maxWidth: 2 }), 'aaaaaaaaaaaaaaaa');
  });

  test('a line ends after a hyphen, before a bracket, and at every kind of newline', async () => {
    assert.equal(await lines('aaaa-bbbb(ccc)', { maxWidth: 2 }), 'aaaa-\nbbbb\n(ccc)');
    for (const newline of ['\n', '\r\n', '\r']) assert.equal((await shape(`a${newline}${newline}b`)).lines.length, 3);
  });

  test('ideographs break anywhere, but rather at a zero-width space', async () => {
    assert.equal(await lines('東京都中央区', { maxWidth: 1.5 }), '東京都\n中央区');
    assert.equal(await lines('東京\u200b都中央区', { maxWidth: 1.5 }), '東京\n都中央区');
  });

  test('no character is lost or leaves the box, and both ways to the ends of a line agree', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab  -(\n東'), maxLength: 30 });
    const layout = fc.record({
      maxWidth: fc.nat(10),
      letterSpacing: fc.constantFrom(0, 0.25),
      anchor: fc.constantFrom('center', 'left', 'bottom-right'),
      justify: fc.constantFrom('left', 'center', 'right'),
    });
    const property = fc.asyncProperty(text, layout, async (text, layout) => {
      const shaping = await shape(`${text}z`, layout);
      assert.equal(shown(shaping).replaceAll('\n', ''), `${text}z`.replace(/\s/g, ''));
      for (const [x, y] of outlines(shaping)) {
        assert.ok(x >= shaping.left && x + 8 <= shaping.right && y >= shaping.top && y + 16 <= shaping.bottom);
      }
      const { along } = textQuads(shaping, { alongLine: true, rotate: 0 });
      assert.deepEqual(glyphRangeAlongLine(shaping), [along[0], along.at(-1)]);
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });
});

describe('format sections', () => {
  test('a smaller section sits at the bottom, the middle or the top of its line', async () => {
    const tops = [];
    for (const verticalAlign of [null, 'center', 'top']) {
      const shaping = await shape([
        { text: 'a', scale: 2 },
        { text: 'b', verticalAlign },
      ]);
      assert.deepEqual(box(shaping), [-15, -24, 15, 24]);
      tops.push(outlines(shaping)[1][1]);
    }
    assert.deepEqual(tops, [10, -2, -14]);
  });

  test('an inline image keeps its size in pixels and makes room for itself', async () => {
    const shaping = await shape(['a', { image: { name: 'tall' } }], { size: 12 });
    assert.deepEqual(box(shaping), [-35, -48, 35, 48]);
    assert.equal(textQuads(shaping, { alongLine: false, rotate: 0 }).bitmaps[1], image);
  });

  test('a missing image is a warning, and takes no room', async () => {
    const { shape, warnings } = frame();
    assert.deepEqual(box(await shape(['ab', { image: { name: 'gone' } }])), [-10, -12, 10, 12]);
    assert.match([...warnings].join(), /"gone"/);
  });

  test('colours stay with their letters in right-to-left text', async () => {
    const shaping = await shape([{ text: 'אב', textColor: 'red' }, 'ג']);
    assert.deepEqual(textQuads(shaping, { alongLine: false, rotate: 0 }).colors, [null, 'red', 'red']);
  });
});

describe('right-to-left text from glyph PBFs', () => {
  test('Hebrew is reversed around numbers and Latin words, with brackets mirrored', async () => {
    assert.equal(await lines('אב (גד) 12 ab'), 'ab12(דג)בא');
    assert.equal(await lines('ab אב 12'), 'ab12בא');
    assert.equal(await lines('\u200fab אב'), 'באab');
  });

  test('lines are broken in reading order', async () => {
    assert.equal(await lines('אבג דהו', { maxWidth: 2 }), 'גבא\nוהד');
  });

  test('a line does not end on a mirrored opening bracket', async () => {
    assert.equal(await lines('אבגד (הוז)', { maxWidth: 2.5 }), 'דגבא\n(זוה)');
  });

  test('a Hebrew point is centred on its letter', async () => {
    const { shape } = await openFonts({ ...boxFont('Box', 'ב', 20), ...boxFont('Points', '\u05b8', 0) });
    assert.deepEqual(
      outlines(await shape('ב\u05b8', {}, 'Box,Points')).map(([x]) => x),
      [-9, -4],
    );
  });

  test('each paragraph starts a line, in its own direction', async () => {
    assert.equal(await lines('אב ab\u2029ab אב'), 'abבא\nabבא');
  });

  test('Arabic letters take their joined forms', async () => {
    const cases = {
      بيت: 'fe91 fef4 fe96',
      دار: '62f 627 631',
      سلام: 'feb3 fefc 645',
      لا: 'fefb',
      پیک: 'fb58 fbff fb8f',
      'ب\u200cت': '628 62a',
      'ب\u200d': 'fe91',
      بَت: 'fe91 fe77 fe96',
      بځب: 'fe91 681 fe90',
    };
    for (const [text, forms] of Object.entries(cases)) {
      const { clusters } = await read(text);
      assert.equal(
        clusters
          .filter((cluster) => cluster.glyphs.length)
          .map((cluster) => cluster.code.toString(16))
          .join(' '),
        forms,
        text,
      );
    }
  });

  test('Arabic joins across sections, and takes no letter spacing', async () => {
    assert.equal(await lines(['بي', { text: 'ت', scale: 1.1 }]), '\ufe96\ufef4\ufe91');
    assert.deepEqual(box(await shape('بيت', { letterSpacing: 1 })), [-15, -12, 15, 12]);
  });
});

describe('vertical text', () => {
  const uprights = async (text, writing) => {
    const { clusters, upright } = await shape(text, { writing });
    return clusters.map((cluster, i) => (upright[i] ? String.fromCharCode(cluster.code) : '_')).join('');
  };

  test('only labels with upright characters can be vertical', async () => {
    assert.deepEqual([(await read('ab')).canBeVertical, (await read('a東')).canBeVertical], [false, true]);
  });

  test('at a point every letter stands upright in a square, and punctuation turns', async () => {
    assert.equal(await uprights('東(京)、ab c', 'vertical-point'), '東︵京︶、ab_c');
    assert.deepEqual(box(await shape('東a', { writing: 'vertical-point' })), [-24, -12, 24, 12]);
  });

  test('along a line, numbers and short codes stand upright and words do not', async () => {
    assert.equal(await uprights('東1-2京JR都Main区ABCD', 'vertical-line'), '東1︲2京JR都____区____');
  });

  test("a font file's own vertical forms are used", async () => {
    const { shape } = await openFonts(japanese('ター'));
    const isTall = async (writing) => {
      const { glyph } = (await shape('ター', { writing }, 'Noto Sans JP')).clusters[1].glyphs[0];
      return glyph.height > glyph.width;
    };
    assert.deepEqual([await isTall('horizontal'), await isTall('vertical-point')], [false, true]);
  });
});

describe('shaping with font files', async () => {
  const files = Object.fromEntries(
    ['tamil', 'khmer', 'myanmar', 'thai', 'arabic'].map((script) => [`${script}.woff2`, notoSans(script)]),
  );
  const { read, shape } = await openFonts({ ...files, ...boxFont('Box', ASCII + span(0xb80, 0xbff)) });
  const glyphsOf = async (text) =>
    (await read(text)).clusters.flatMap((cluster) => cluster.glyphs.map((positioned) => positioned.glyph));

  test('a vowel that is written first is drawn before its consonant', async () => {
    for (const [consonant, vowel] of ['कि', 'செ', 'កេ', 'ကေ']) {
      const [alone] = await glyphsOf(consonant);
      assert.equal((await glyphsOf(consonant + vowel)).indexOf(alone), 1, consonant);
    }
  });

  test('consonants fuse', async () => {
    assert.equal((await glyphsOf('क्ष')).length, 1);
  });

  test('a syllable is one piece along a line, even with letter spacing', async () => {
    for (const [text, syllables] of [
      ['ភ្នំពេញ', 3],
      ['မြန်မာ', 3],
      ['ที่ปู่', 2],
      ['दिल्ली', 2],
    ]) {
      const { along, count } = textQuads(await shape(text, { letterSpacing: 0.2 }), { alongLine: true, rotate: 0 });
      assert.equal(new Set(along).size, syllables, text);
      assert.ok(count > syllables);
    }
  });

  test('Arabic joins across sections', async () => {
    assert.deepEqual(await glyphsOf(['مص', { text: 'ل', scale: 2 }]), await glyphsOf('مصل'));
    assert.notDeepEqual((await glyphsOf('مصل')).at(-1), (await glyphsOf('ل'))[0]);
  });

  test('Thai breaks between words', async () => {
    const { lines, label } = await shape('โรงเรียนนานาชาติ', { maxWidth: 5 });
    assert.deepEqual(
      lines.map(({ start }) =>
        String.fromCharCode(...label.clusters.slice(start, start + 2).map((cluster) => cluster.code)),
      ),
      ['โร', 'นา'],
    );
  });

  test('with only glyph PBFs, a script that needs shaping is drawn with a warning', async () => {
    const { shape, warnings } = await openFonts(boxFont('Box', span(0x1900, 0x194f)));
    assert.equal(shown(await shape('ᤕᤠ')), 'ᤕᤠ');
    assert.deepEqual(
      [...warnings],
      ['Limbu text is drawn unshaped from glyph PBFs. Add a font file for it to the fonts folder.'],
    );
  });

  test('any text at all is laid out in finite numbers', async () => {
    const unit = fc.oneof(
      fc.constantFrom(...'ب لاَ\u200d\u202eאְक्िកេ្ที่(\r\n東、\ue000'),
      fc.nat(0xffff).map((code) => String.fromCharCode(code)),
    );
    const sections = fc.array(fc.string({ unit, maxLength: 8 }), { maxLength: 3 });
    const writing = fc.constantFrom('horizontal', 'vertical-point', 'vertical-line');
    const property = fc.asyncProperty(sections, writing, async (sections, writing) => {
      const shaping = await shape([...sections, ' z'], { maxWidth: 2, writing });
      const { corners } = textQuads(shaping, { alongLine: writing === 'vertical-line', rotate: 10 });
      assert.ok(
        corners.length >= 8 && [...corners, ...box(shaping), ...glyphRangeAlongLine(shaping)].every(Number.isFinite),
      );
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });
});

describe('the short cuts of reading', () => {
  const outline = ({ code, advance, isMissing, glyphs }) => [code, advance, isMissing, glyphs];
  const texts = (pieces) =>
    fc.array(fc.constantFrom(...pieces), { maxLength: 12, size: 'max' }).map((list) => list.join(''));

  test('simple text gets the clusters and levels that the general rules give it', () => {
    const font = ClusterCache.of(fonts.stack('Box'));
    let simple = 0;
    const property = fc.property(texts('ab1 -(<)\nאב東京、ـءآالبتدهي٣'), (text) => {
      const attempt = new Attempt(silence());
      const clusters = simpleClusters(text, traitsIn(text), font, attempt);
      if (!clusters) return;
      simple++;
      const general = complexClusters(text, [{ start: 0, font }], attempt);
      assert.deepEqual(clusters.map(outline), general.clusters.map(outline));
      if (general.levels.length > 0)
        assert.deepEqual([...simpleLevels(text, clusters.length)].slice(0, clusters.length), general.levels);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
    assert.ok(simple > 300);
  });

  test('text with marks, controls, surrogates or a script that a font must shape is not simple', () => {
    const font = ClusterCache.of(fonts.stack('Box'));
    const isSimple = (text) => simpleClusters(text, traitsIn(text), font, new Attempt(silence())) !== undefined;
    assert.deepEqual(['Rue (é)', '東京', 'لا باب', 'אב'].map(isSimple), [true, true, true, true]);
    assert.deepEqual(['e\u0301', 'بَ', 'a\u200f', '𠮷', 'ก', 'क', 'a\r\n'].filter(isSimple), []);
  });

  test('text that is shaped a word at a time comes out as if it were shaped whole', async () => {
    const { fonts: builtIn } = await openFonts({});
    const pieces = [...'    \n\ra1()٣.\u0301\u064e\u200f\u202e\u200d', 'ถนน', 'ตลาดใหม่', 'दिल्ली', 'شارع', 'لا', 'אב'];
    const summary = ({ clusters, levels, wordStarts }) =>
      clusters.map((cluster, i) => [outline(cluster), levels[i], wordStarts[i] ?? false]);
    const property = fc.asyncProperty(texts(pieces), async (text) => {
      const [byWord, whole] = await retry(silence(), (attempt) => {
        const font = ClusterCache.of(builtIn.stack('Noto Sans Regular'));
        return [clustersByWord(text, font, attempt), complexClusters(text, [{ start: 0, font }], attempt)];
      });
      assert.deepEqual(summary(byWord), summary(whole));
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
