// Counts the 32-byte sectors that a workgroup's loads and stores touch.

const SECTOR_BYTES = 32;
const WARP = 32;

export interface SectorCounts {
  /** Added up over each access of each warp, as if there were no cache. */
  sectors: number;
  /** The same if the distinct values of each access lay side by side. */
  leastSectors: number;
}

/** The lanes of a warp make an access together when they come to one statement for the same time since a barrier. */
export class SectorCounter {
  private accesses = new Map<number, { bytes: number; addresses: number[][] }>();
  private visits: number[] = [];
  private warp = 0;

  constructor(private readonly counts: SectorCounts) {}

  resume(local: number): void {
    this.warp = Math.floor(local / WARP);
    this.visits = [];
  }

  note(site: number, address: number, bytes: number): void {
    const key = site * WARP + this.warp;
    if (!this.accesses.has(key)) this.accesses.set(key, { bytes, addresses: [] });
    const visit = (this.visits[site] = (this.visits[site] ?? -1) + 1);
    (this.accesses.get(key)!.addresses[visit] ??= []).push(address);
  }

  atBarrier(): void {
    for (const { bytes, addresses } of this.accesses.values()) {
      for (const together of addresses) {
        this.counts.sectors += new Set(together.map((address) => Math.floor((address * bytes) / SECTOR_BYTES))).size;
        this.counts.leastSectors += Math.ceil((new Set(together).size * bytes) / SECTOR_BYTES);
      }
    }
    this.accesses.clear();
  }
}
