/** How much Octopus keeps: of releases, of files on targets, or of a runbook's runs. */
import type { Doc } from '../../octopus/index.js';

export type Period =
  { strategy: 'Default' | 'Forever' } | { strategy: 'Count'; quantityToKeep: number; unit: 'Days' | 'Items' };

/** Older servers know no `Strategy`, and read all but a count as forever. */
export function periodOf({ Strategy, ShouldKeepForever, QuantityToKeep, Unit }: Doc): Period {
  if (Strategy === 'Default' || Strategy === 'Forever') return { strategy: Strategy };
  if (ShouldKeepForever || !QuantityToKeep) return { strategy: 'Forever' };
  return { strategy: 'Count', quantityToKeep: Number(QuantityToKeep), unit: Unit === 'Days' ? 'Days' : 'Items' };
}
