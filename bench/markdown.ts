// The benchmarks print Markdown, a row at a time.

export const printRow = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

export function printHead(title: string, columns: readonly string[]): void {
  console.log(`\n## ${title}\n`);
  printRow(columns);
  printRow(columns.map(() => '---'));
}

export const rounded = (value: number): string => `${Number(value.toPrecision(value < 10 ? 2 : 3))}`;
export const time = (seconds: number): string =>
  seconds < 1 ? `${rounded(1000 * seconds)} ms` : `${rounded(seconds)} s`;
export const megabytes = (bytes: number): string => `${rounded(bytes / 1e6)} MB`;
