import { deepStrictEqual, equal, ok } from 'node:assert';
import fc from 'fast-check';
import t from 'tap';
import { NumberRows } from '#magtile/kernels/point-format.js';
import { BLOCK_POINTS, RunPacker } from '#magtile/kernels/point-run.js';
import { RowScanner } from '#magtile/kernels/point-text.js';
import { randomStream, seeded } from '../support/random.js';

/** The cells of a plain row, or undefined for a line that the kernel must leave alone. */
function plainRow(line, { kinds, separator, decimal }) {
  const fields =
    separator === ' ' ? line.trim().split(/ +/) : line.split(separator).map((field) => field.trim());
  while (fields.length > kinds.length && fields.at(-1) === '') fields.pop();
  if (fields.length !== kinds.length) return undefined;
  const cells = fields.map((field, place) => {
    if (kinds[place] === 'text') return field;
    if (kinds[place] === 'optional' && field === '') return NaN;
    const bare = field.replace(/^"(.*)"$/, '$1');
    const isNumber = new RegExp(`^[-+]?(\\d+|\\d*[${decimal}]\\d+)(e\\d)?$`).test(bare);
    return isNumber ? Number(bare.replace(decimal, '.')) : undefined;
  });
  return cells.includes(undefined) ? undefined : cells;
}

t.test('the scanner reads the plain rows, and only those', async (t) => {
  const field = fc.constantFrom(
    '1',
    '-2.5',
    '3,25',
    '"4"',
    ' 5e2 ',
    '+.5',
    '',
    'a',
    '1.',
    '-',
    '7x',
    '8',
    '9',
  );
  const dialect = fc.constantFrom([',', '.'], [';', ','], [' ', '.'], [' ', ','], ['\t', '.']);
  const laterKinds = fc.array(fc.constantFrom('required', 'optional', 'text'), { maxLength: 3 });
  let read = 0;
  fc.assert(
    fc.property(
      fc.array(field, { maxLength: 4 }),
      dialect,
      laterKinds,
      (fields, [separator, decimal], later) => {
        const syntax = { kinds: ['required', ...later], separator, decimal, maxLineLength: 100 };
        const line = fields.join(separator);
        const scanner = new RowScanner(syntax);
        scanner.load(Buffer.from(`${line}\r\n`), 0);
        const want = plainRow(line, syntax);
        deepStrictEqual(
          scanner.scan(0, 0, 9),
          want ? { position: line.length + 2, rows: 1 } : { position: 0, rows: 0 },
        );
        const cellAt = (kind, place) =>
          kind === 'text' ? line.slice(...scanner.spans(place, 1)).trim() : scanner.numbers(place, 1)[0];
        if (want) deepStrictEqual(syntax.kinds.map(cellAt), want);
        read += want ? 1 : 0;
        scanner.release();
      },
    ),
    seeded(4000),
  );
  t.ok(read > 100, `${read} rows were plain`);
});

t.test('the packer measures, sorts and packs as plain code does', async (t) => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 3000 }),
      fc.nat(),
      fc.constantFrom(1, 2, 4),
      (count, seed, bytes) => {
        const random = randomStream(seed);
        const steps = [0, 1].map(() =>
          Array.from({ length: count }, () => Math.floor(random() * 256 ** bytes)),
        );
        const [xs, ys] = steps.map((column) => column.map((step) => (step - 77) / 100));
        const packer = new RunPacker(2, 3072);
        [xs, ys].forEach((values, column) => packer.columns[column].set(values));
        deepStrictEqual(packer.measure(0, count), {
          min: Math.min(...xs),
          max: Math.max(...xs),
          hasGaps: false,
        });
        const { order, boxes } = packer.sort(0, 1, count);
        deepStrictEqual([...order.toSorted()], [...xs.keys()]);
        equal(packer.toSteps(0, count, 100, -77), undefined);
        for (let start = 0; start < count; start += BLOCK_POINTS) {
          const rows = [...order.subarray(start, start + BLOCK_POINTS)];
          const box = [Math.min, Math.max].flatMap((edge) =>
            [xs, ys].map((all) => edge(...rows.map((row) => all[row]))),
          );
          deepStrictEqual([...boxes.subarray((start / BLOCK_POINTS) * 4).subarray(0, 4)], box);
          packer.pack(0, start, rows.length, bytes, 0);
          ok(rows.every((row, at) => packer.output.readUIntLE(at * bytes, bytes) === steps[0][row]));
          packer.pack(1, start, rows.length, 8, 0);
          ok(rows.every((row, at) => packer.output.readDoubleLE(at * 8) === ys[row]));
        }
        packer.columns[0][count - 1] = 0.125;
        ok(packer.toSteps(0, count, 100, -77).includes(0.125));
        packer.columns[0][0] = NaN;
        ok(packer.measure(0, count).hasGaps);
        packer.release();
      },
    ),
    seeded(40),
  );
  t.pass();
});

t.test('blocks are small, even with a stray point', async (t) => {
  const [count, random] = [64 * BLOCK_POINTS, randomStream(3)];
  const packer = new RunPacker(2, count);
  for (const column of packer.columns) column.set(column.map((_, row) => (row === 0 ? -1e6 : random())));
  const { boxes } = packer.sort(0, 1, count);
  const sides = Array.from({ length: 64 }, (_, at) =>
    Math.max(boxes[at * 4 + 2] - boxes[at * 4], boxes[at * 4 + 3] - boxes[at * 4 + 1]),
  );
  t.equal(sides.filter((side) => side > 0.3).length, 1, 'an eighth of the square is the least possible');
});

t.test('numbers are spelled as String() spells them', async (t) => {
  const rows = new NumberRows({ joints: ['{"a rather long name":', ',', '}'], missing: ['null', ''] });
  const plain = (xs, ys) =>
    xs
      .map((x, row) => `{"a rather long name":${x},${ys[row]}}`.replace(':NaN', ':null').replace('NaN', ''))
      .join('');
  const spelled = (xs, ys) =>
    rows.spell([Float64Array.from(xs), Float64Array.from(ys)], xs.length)?.toString();
  const decimal = fc
    .tuple(fc.bigInt(-(10n ** 15n) + 1n, 10n ** 15n - 1n), fc.nat(14), fc.nat(6))
    .map(([digits, cut, places]) => Number(`${digits / 10n ** BigInt(cut)}e-${places}`));
  const short = fc.array(fc.oneof(decimal, fc.constantFrom(0, -0, NaN, 0.1, 1000)), { minLength: 1 });
  fc.assert(
    fc.property(short, (xs) => equal(spelled(xs, xs.toReversed()), plain(xs, xs.toReversed()))),
    seeded(1000),
  );
  fc.assert(
    fc.property(fc.double(), (x) => [undefined, plain([x], [1])].includes(spelled([x], [1]))),
    seeded(3000),
  );
  t.equal(spelled([0.1 + 0.2], [1]), undefined, 'or are left to it');
});
