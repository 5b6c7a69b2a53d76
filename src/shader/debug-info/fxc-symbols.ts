// The symbols of a PDB, each with the function that it lies in.
import { Cursor, type Pdb } from './pdb.js';

export const SymbolKind = {
  end: 0x0006,
  localProcedure: 0x110f,
  procedure: 0x1110,
  local: 0x113e,
  inlinedCall: 0x114d,
  endOfInlinedCall: 0x114e,
  registerRange: 0x1150,
  staticData: 0x1152,
} as const;

export interface ScopedSymbol {
  readonly kind: number;
  readonly fields: Cursor;
  /** The innermost. For the start of a function, that function. */
  readonly function: string;
  /** The address of the procedure around it, into which all functions are inlined. */
  readonly start: number;
}

export function* symbolsOf(pdb: Pdb): Generator<ScopedSymbol> {
  const functions: string[] = [];
  let start = 0;
  for (const { kind, bytes } of pdb.symbols) {
    if (kind === SymbolKind.procedure || kind === SymbolKind.localProcedure) {
      start = new Cursor(bytes, 28).u32();
      functions.splice(0, Infinity, new Cursor(bytes, 35).text());
    } else if (kind === SymbolKind.inlinedCall) functions.push(pdb.functionName(new Cursor(bytes, 8).u32()));
    else if (kind === SymbolKind.endOfInlinedCall) functions.pop();
    yield { kind, fields: new Cursor(bytes), function: functions.at(-1) ?? '', start };
  }
}
