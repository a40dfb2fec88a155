// npm run generated -- [COUNT] [FAMILY…]: solves generated problems, lists those that are not right, and counts them.

import { FAMILIES, judge } from './judge.js';

const [count = '10000', ...chosen] = process.argv.slice(2);
const families = chosen.length > 0 ? chosen : Object.keys(FAMILIES);
const tally = Object.fromEntries(families.map((family) => [family, { right: 0, flagged: 0, wrong: 0, seconds: 0 }]));
const total = { right: 0, flagged: 0, wrong: 0 };
for (let i = 0; i < Number(count); i++) {
  const [family, started] = [families[i % families.length], process.cpuUsage()];
  const { verdict, summary } = await judge(family, Math.floor(i / families.length));
  if (verdict !== 'right') console.log(`${verdict}  ${summary}`);
  for (const counts of [tally[family], total]) counts[verdict]++;
  const { user, system } = process.cpuUsage(started);
  tally[family].seconds = Number((tally[family].seconds + (user + system) / 1e6).toFixed(3));
}
console.table({ ...tally, total });
process.exitCode = total.wrong > 0 ? 1 : 0;
