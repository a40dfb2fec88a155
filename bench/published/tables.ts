import { BLOCK_TABLES } from './block.js';
import { FITTED_TABLES } from './fitted.js';
import { MULTISTEP_TABLES } from './multistep.js';
import type { Table } from './table.js';
import { TWOSTEP_TABLES } from './twostep.js';

export const TABLES: readonly Table[] = [...TWOSTEP_TABLES, ...BLOCK_TABLES, ...MULTISTEP_TABLES, ...FITTED_TABLES];
