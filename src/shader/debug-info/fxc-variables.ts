// Which registers of DXBC are the source's variables. For each piece of a variable, FXC lists a register and the range
// of code in which that holds it.
import type { Bytecode, Instruction, Operand } from '../dxbc/decode.js';
import { maskText, operandText } from '../dxbc/disassemble.js';
import { REGISTER_FILES } from '../dxbc/opcodes.js';
import { damaged } from '../errors.js';
import { fieldAt } from '../reflection/fields.js';
import { placeAt } from './fxc-lines.js';
import { SymbolKind, symbolsOf } from './fxc-symbols.js';
import { FxcTypes } from './fxc-types.js';
import type { Cursor, Pdb } from './pdb.js';
import { cellsOf, type Assignment, type Assignments, type SourceVariable } from './types.js';

const REGISTER_BYTES = 16;
const MAX_VISITS = 2 ** 24;
/** After these the next instruction may not be the one that runs. */
const JUMPS = /^(if|else|endif|loop|endloop|break|continue|switch|case|default|endswitch|ret|call|label)/;
/** FXC does not end a range where the high word of a double overwrites its register. */
const MAKES_DOUBLES = /^([fiu]tod|d(add|max|min|mul|mov|div|fma|rcp))/;

interface Home {
  readonly variable: SourceVariable;
  readonly offset: number;
  /** A cell, or a whole indexable register such as "x0". */
  readonly register: string;
  /** It holds as the instructions from `first` up to `end` start. */
  readonly first: number;
  readonly end: number;
}

/** One for each word, and each stretch between the range's gaps. */
function homesIn(fields: Cursor, variable: SourceVariable, code: Bytecode): Home[] {
  const [file, indexCount] = [REGISTER_FILES[fields.u16()], fields.u16() & 3];
  const [offset, size, start, length] = [fields.u16(), fields.u16(), fields.u32(), fields.skip(2).u16()];
  const bounds = [start];
  while (fields.left > 4 * indexCount) {
    const gap = start + fields.u16();
    bounds.push(gap, gap + fields.u16());
  }
  bounds.push(start + length);
  const [byte = 0] = fields.words(indexCount);
  if (indexCount > 1 || (file !== 'x' && size > REGISTER_BYTES)) return [];
  const cellAt = (at: number): string =>
    `${file}${['r', 'v', 'o'].includes(file) ? Math.floor(at / REGISTER_BYTES) : ''}.${maskText(1 << ((at / 4) % 4))}`;
  const registers = file === 'x' ? [`x${byte}`] : Array.from({ length: size >> 2 }, (_, i) => cellAt(byte + 4 * i));
  const places = bounds.map((address) => placeAt(code, address));
  return registers.flatMap((register, word) =>
    places.flatMap((first, i) =>
      i % 2 ? [] : { variable, offset: offset + 4 * word, register, first, end: places[i + 1] },
    ),
  );
}

function homesOf(pdb: Pdb, code: Bytecode): Home[] {
  const types = new FxcTypes(pdb);
  const symbols = [...symbolsOf(pdb)];
  const statics = new Set(
    symbols.filter(({ kind }) => kind === SymbolKind.staticData).map(({ fields }) => fields.skip(16).text()),
  );
  let variable: SourceVariable | null = null;
  return symbols.flatMap(({ kind, fields, function: owner }) => {
    if (kind === SymbolKind.registerRange) return variable ? homesIn(fields, variable, code) : [];
    const type = kind === SymbolKind.local ? types.of(fields.u32()) : null;
    const name = type ? fields.skip(2).text() : '';
    variable = type && { name, function: statics.has(name) ? '' : owner, type };
    return [];
  });
}

/** What writing an operand does to the variable that lives in it. */
function written(operand: Operand, cell: string, variable: SourceVariable, offset: number): Assignment {
  if (operand.file !== 'x') return { variable, offset, from: cell };
  const { offset: row = 0, relative = null } = operand.indices[1] ?? {};
  const index = relative ? { cell: operandText(relative, true), stride: REGISTER_BYTES } : undefined;
  return { variable, offset: offset + REGISTER_BYTES * row + 4 * 'xyzw'.indexOf(cell.at(-1)!), from: cell, index };
}

const destinationsOf = ({ opcode, operands }: Instruction): readonly Operand[] =>
  operands.slice(0, opcode.destinations);

/** Throws ShaderError. */
export function readFxcVariables(pdb: Pdb, code: Bytecode): Assignments {
  const initial: Assignment[] = [];
  const after = new Map<number, Assignment[]>();
  const add = (place: number, assignment: Assignment): void =>
    void (after.get(place)?.push(assignment) ?? after.set(place, [assignment]));
  const byRegister = new Map<string, Home[]>();
  for (const home of homesOf(pdb, code)) {
    const { variable, offset, register, first, end } = home;
    if (!byRegister.get(register)?.push(home)) byRegister.set(register, [home]);
    const before = code.instructions[first - 1]?.opcode.name;
    if (first >= end || register.startsWith('x')) continue;
    // A variable may also move into a register that already holds its value, as a function's parameter does.
    if (register.startsWith('v') && before?.startsWith('dcl_')) initial.push({ variable, offset, from: register });
    else if (before && !JUMPS.test(before)) add(first - 1, { variable, offset, from: register });
  }

  let visits = 0;
  code.instructions.forEach((instruction, place) => {
    for (const operand of destinationsOf(instruction)) {
      for (const cell of cellsOf(operandText(operand, true), maskText(operand.mask).length)) {
        const homes = byRegister.get(operand.file === 'x' ? `x${operand.indices[0]?.offset}` : cell) ?? [];
        if ((visits += homes.length) > MAX_VISITS) throw damaged('it describes too many variables');
        for (const { variable, offset, first, end } of homes) {
          if (place + 1 < first || place + 1 >= end) continue;
          if (MAKES_DOUBLES.test(instruction.opcode.name) && fieldAt(variable.type, offset)?.type.scalar !== 'double')
            continue;
          add(place, written(operand, cell, variable, offset));
        }
      }
    }
  });
  return { initial, after };
}
