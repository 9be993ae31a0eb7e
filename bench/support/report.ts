import { availableParallelism, cpus } from 'node:os';

export function printMachine(): void {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`);
}

/** Three significant figures. */
export function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(value < 1 ? 2 : 3);
}

export const ratio = (ours: number, theirs: number): string => `${figure(ours / theirs)}x`;

/** A Markdown table, with its columns lined up. */
export function printTable(head: readonly string[], rows: readonly (readonly string[])[]): void {
  const widths = head.map((title, column) =>
    Math.max(title.length, 3, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`;
  console.log(`${[head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n')}\n`);
}
