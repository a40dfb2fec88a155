import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readData, solutionCsv } from '../../host/formats.js';
import { InputError } from '../../src/errors.js';

const read = (content, options?) => {
  const { axes, values } = readData(Buffer.from(content), 'k.csv', options);
  return {
    axes: axes.map((axis) => Array.from(axis)),
    values: Array.from(values as []).flatMap((row: never) => (typeof row === 'number' ? row : [...row])),
  };
};

describe('a function of one argument', () => {
  const clean = 't,k\n0,1.5\n0.5,-2\n1,1250.25\n';
  test.each([
    ['clean', clean],
    ['no heading or final newline', '0,1.5\n0.5,-2\n1,1250.25'],
    ['a byte-order mark and no heading', '\ufeff0,1.5\r\n0.5,-2\r\n1,1250.25\r\n'],
    ['old Mac line ends', clean.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(clean, 'utf16le').swap16()],
    ['a legacy code page in the heading', Buffer.from(clean.replace('t,k', 'Zeit µs,Größe'), 'latin1')],
    ['semicolons and decimal commas', 't;k\n0;1,5\n0,5;-2\n1;1.250,25\n'],
    ["Excel's separator line", 'sep=;\nt;k\n0;1,5\n0,5;-2\n1;1\u00a0250,25\n'],
    ['quoted decimal commas', '"t","k"\n"0","1,5"\n"0,5","-2"\n"1", "1250,25"\n'],
    ['quoted thousands', 't,k\n0,1.5\n0.5,-2\n1,"1,250.25"\n'],
    ['tabs', clean.replaceAll(',', '\t')],
    ['aligned columns and comments', '# t k\n  0.0   1.5D+00\n# middle\n  0.5  -2.\n  1.0   1.25025E3\n'],
    [
      'a title, notes and empty rows',
      'Creep test, run 7\nRate,100\n,\n\nt,"k\n(Pa)"\n0,1.5\n,\n0.5,-2\n\n1,1250.25\n,\n',
    ],
    ['empty columns around it', ',t,k,\n,0,1.5,\n,0.5,-2,\n,1,1250.25,\n'],
    ['row numbers', ',t,k\n0,0,1.5\n1,0.5,-2\n2,1,1250.25\n'],
    ['percentages and a typographic minus', 't,k\n0%,150%\n50%,−2\n100%,+1250.25\n'],
  ])('%s', (_, content) => {
    expect(read(content)).toEqual({ axes: [[0, 0.5, 1]], values: [1.5, -2, 1250.25] });
  });

  test.each([
    ['t,k\n0,1\n1,\n2,3', /line 3: there is a gap in column 2/],
    ['t,k\n0,\n1,2\n2,3', /line 2: there is a gap/],
    ['NaN,NaN\n1,2\n2,3', /line 1: there is a gap/],
    ['t,k\n0,1\n#N/A,5\n2,3', /line 3: there is a gap \("#N\/A"\)/],
    ['t,k\nO,1\n1,2\n2,3', /line 2: "O" in column 1 is not a number/],
    ['t,k\n0,1\n1,2\nTotal,3', /line 4: "Total"/],
    ['t,k\n0,1\n1,2,5\n2,3', /line 3: "5" stands in column 3/],
    ['t,k\n0,1\n\n2,2\n1,3', /line 5: the abscissa 1 comes after 2/],
    ['0,1\n1,2\n1,3', /line 3: the abscissa 1 is repeated/],
    ['0,1\n1,1e999', /line 2: .* is not finite/],
    ['t;k\n0;1,234\n1;2', /line 2: "1,234" is ambiguous: 1234 .* or 1.234/],
    ['t;k\n0;1.234\n1;2', /line 2: "1.234" is ambiguous/],
    ['t;k\n0;1.5\n1;2,5', /"1.5" on line 2 has a decimal point, but "2,5" on line 3/],
    ['t,mean,sd\n0,1,2\n1,2,3\n2,3,4', /do not form a grid/],
    ['t,k\n0,1', /at least two samples/],
    ['k\n1\n2\n3', /no line of two or more numbers/],
    ['PK\x03\x04', /workbook/],
  ])('refuses %j', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });

  test('reads chosen columns of a wider sheet, and says so when none are chosen', () => {
    const sheet = 'Survey\nsite;Rate;day;note\nA;1,5;0;\nB;2,5;1;1.5\n';
    for (const columns of [
      ['day', 'rate'],
      [3, 2],
    ])
      expect(read(sheet, { columns })).toEqual({ axes: [[0, 1]], values: [1.5, 2.5] });
    expect(() => read(sheet, { columns: ['days', 'Rate'] })).toThrow(/Did you mean "day"/);
    expect(() => read('t,k,note\n0,1,a\n1,2,b')).toThrow(/line 2: "a" in column 3 .*--columns/);
  });

  test('takes the decimal mark where the file leaves it in doubt', () => {
    expect(read('0;1,234\n1;2', { decimal: 'comma' }).values).toEqual([1.234, 2]);
    expect(read('0;1,234\n1;2', { decimal: 'point' }).values).toEqual([1234, 2]);
    expect(read('0,1.234\n1,2').values).toEqual([1.234, 2]);
  });
});

describe('a function of two arguments', () => {
  test.each([
    ['a row for each point', 'x,y,k\n0,0,1\n0,0.5,2\n0,2,3\n1,0,4\n1,0.5,5\n1,2,6'],
    ['the first argument running fastest', '0,0,1\n1,0,4\n0,0.5,2\n1,0.5,5\n0,2,3\n1,2,6'],
    ['a matrix', 'Kernel\n;0;0,5;2\n0;1;2;3\n1;4;5;6'],
    ['a matrix with a named corner', 'x\\y,0,0.5,2\n0,1,2,3\n1,4,5,6'],
  ])('%s', (_, content) => {
    expect(read(content)).toEqual({
      axes: [
        [0, 1],
        [0, 0.5, 2],
      ],
      values: [1, 2, 3, 4, 5, 6],
    });
  });

  test.each([
    ['0,0,1\n0,1,2\n1,0,3', /line 3: .* no value at \(1, 1\)/],
    ['0,0,1\n0,1,2\n1,0,3\n0,1,4', /line 4: the point \(0, 1\) is already on line 2/],
    [',0,2,1\n0,1,2,3\n1,4,5,6', /line 1: the abscissa 1 comes after 2/],
    [',0,1,2\n0,1,,3\n1,4,5,6', /line 2: there is a gap in column 3/],
    ['a,b,c,d\n1,2,3,4\n5,6,7,8', /4 columns/],
  ])('refuses %j', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });
});

test('any text gives samples or one of our errors', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0123,,;;.\n\n\t "-ex#'), maxLength: 40 });
  fc.assert(
    fc.property(text, (content) => {
      let values;
      try {
        values = read(content).values;
      } catch (error) {
        return error instanceof InputError;
      }
      return values.every(Number.isFinite);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

describe('writing', () => {
  const write = (variables, unknowns, axes, values) =>
    [
      ...solutionCsv({
        variables,
        unknowns,
        grid: { axes: axes.map((axis) => Float64Array.from(axis)), values: Float64Array.from(values) },
      }),
    ].join('');

  test('gives each unknown of a system a column', () => {
    expect(
      write(
        ['x', 't'],
        ['u', 'v'],
        [
          [0, 1],
          [2, 3],
        ],
        [1, 2, 3, 4, 5, 6, 7, -8],
      ),
    ).toBe('x,t,u,v\n0,2,1,5\n0,3,2,6\n1,2,3,7\n1,3,4,-8\n');
  });

  test('keeps names as text', () => {
    expect(write(['=1+1'], ['a,"b'], [[0]], [1])).toBe(`'=1+1,"a,""b"\n0,1\n`);
  });

  test('reads back exactly', () => {
    const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    fc.assert(
      fc.property(fc.array(finite, { minLength: 2 }), (values) => {
        const axis = values.map((_, i) => i / 7);
        expect(read(write(['t'], ['y'], [axis], values))).toEqual({ axes: [axis], values });
      }),
      { seed: 1 },
    );
  });
});
