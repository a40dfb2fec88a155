// Writes the outlines that PNG figures are lettered with: npm run ts -- scripts/glyphs.ts
// Arimo has the widths of Arial and Helvetica, so the same layout fits the live text of an SVG.

import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import opentype from 'opentype.js';

const SOURCE = 'node_modules/@expo-google-fonts/arimo';
const FOLDER = 'host/formats/figure';

const span = (first: string, last: string): string =>
  String.fromCharCode(
    ...Array.from({ length: last.charCodeAt(0) - first.charCodeAt(0) + 1 }, (_, i) => first.charCodeAt(0) + i),
  );
const LETTERS = span('A', 'Z') + span('a', 'z') + span('Α', 'Ω') + span('α', 'ω') + 'ϑϕϖϵ';
const OTHERS = span(' ', '~') + span('¡', 'ÿ') + span('А', 'я') + '–—‘’“”…′″−∞∫∂∑√≈≠≤≥→∙□';

/** For each character: its advance and its outline as SVG path data, in thousandths of an em. */
function outlines(file: string, characters: string): Record<string, [number, string]> {
  const font = opentype.parse(new Uint8Array(readFileSync(`${SOURCE}/${file}`)).buffer);
  const entries = [...characters]
    .filter((character) => font.charToGlyphIndex(character) > 0)
    .map((character): [string, [number, string]] => {
      const glyph = font.charToGlyph(character);
      const path = glyph.getPath(0, 0, 1000).commands.map((step) => {
        if (step.type === 'Z') return '';
        const points = step.type === 'Q' ? [step.x1, step.y1, step.x, step.y] : [step.x, step.y];
        return step.type + points.map(Math.round).join(' ');
      });
      return [character, [Math.round((1000 * (glyph.advanceWidth ?? 0)) / font.unitsPerEm), path.join('')]];
    });
  return Object.fromEntries(entries);
}

const upright = outlines('400Regular/Arimo_400Regular.ttf', OTHERS + LETTERS);
const italic = outlines('400Regular_Italic/Arimo_400Regular_Italic.ttf', LETTERS);
writeFileSync(`${FOLDER}/glyphs.json`, `${JSON.stringify({ upright, italic })}\n`);
copyFileSync(`${SOURCE}/LICENSE_FONT`, `${FOLDER}/glyphs.LICENSE`);
