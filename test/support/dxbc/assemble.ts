// Assembles the syntax that `disassemble` prints:
//
//   ps_5_0
//   input TEXCOORD0 v1.xy float
//   output SV_Target0 o0.xyzw float
//   dcl_input_ps linear v1.xy
//   dcl_output o0.xyzw
//   mad o0.xyzw, v1.xyxy, l(0.5), l(0, 0, 0, 1.0)
//   ret
import {
  CUSTOM_DATA_CONSTANTS,
  OPCODES,
  RETURN_TYPES,
  SYSTEM_VALUES,
  type Field,
  type Opcode,
} from '../../../src/shader/dxbc/opcodes.js';
import { NO_REGISTER, type SignatureElement } from '../../../src/shader/interface.js';
import { loadShader } from '../../../src/shader/shader.js';
import { container, signatureChunk, wordBytes } from './container.js';
import { encodeOperand, literalWord, maskOf, splitArguments } from './operands.js';

const STAGES = ['ps', 'vs', 'gs', 'hs', 'ds', 'cs'];
const SEMANTICS = `- position clipdistance culldistance rendertargetarrayindex viewportarrayindex vertexid primitiveid
  instanceid isfrontface sampleindex`.split(/\s+/);
const LONGEST_FIRST = OPCODES.filter((opcode) => opcode !== undefined).sort((a, b) => b.name.length - a.name.length);
const CUSTOM_DATA = OPCODES.findIndex((opcode) => opcode?.name === 'customdata');

function signatureElement(line: string): SignatureElement {
  const match = /^\w+ (\w*?)(\d*) (?:-|[vo](\d+)\.([xyzw]+)) (float|uint|sint)(?: m(\d))?$/.exec(line);
  if (!match) throw new Error(`"${line}" is not a signature element`);
  const [, semanticName, index, register, letters = 'x', type, stream = 0] = match;
  return {
    semanticName,
    semanticIndex: Number(index),
    systemValue: Math.max(
      0,
      SEMANTICS.findIndex((name) => `sv_${name}` === semanticName.toLowerCase()),
    ),
    type: type as SignatureElement['type'],
    register: register ? Number(register) : NO_REGISTER,
    mask: maskOf(letters),
    stream: Number(stream),
  };
}

/** Removes from the start of `text` the longest name that one of the fields has, for as long as there is one. */
function takeFields(text: string, fields: readonly Field[], separator: string): { bits: number; rest: string } {
  const [best] = fields
    .flatMap(({ names, shift }) => names.map((name, value) => ({ name: separator + name, bits: value << shift })))
    .filter(({ name }) => name !== separator && (text + separator).startsWith(name + separator))
    .sort((a, b) => b.name.length - a.name.length);
  if (!best) return { bits: 0, rest: text };
  const { bits, rest } = takeFields(text.slice(best.name.length), fields, separator);
  return { bits: bits | best.bits, rest };
}

function trailingWords(text: string) {
  if (SYSTEM_VALUES.includes(text)) return [SYSTEM_VALUES.indexOf(text)];
  return /^x(\d+)\[(\d+)\]$/.exec(text)?.slice(1).map(Number) ?? [literalWord(text.replace('space=', ''))];
}

function encodeArguments(opcode: Opcode, text: string) {
  const parts = splitArguments(text);
  const types = opcode.word === 'return-type' ? splitArguments(parts.shift()!.slice(1, -1)) : [];
  if (parts.length < opcode.operands) throw new Error(`${opcode.name} needs ${opcode.operands} operands`);
  const words = parts.splice(0, opcode.operands).flatMap((part, i) => {
    const operand = opcode.name === 'dcl_constantbuffer' ? `${part}.xyzw` : part;
    return encodeOperand(operand, i < opcode.destinations ? 'destination' : 'source');
  });
  if (types.length > 0) words.push(types.reduce((bits, type, i) => bits | (RETURN_TYPES.indexOf(type) << (4 * i)), 0));

  const fields = opcode.fields.filter((field) => field.place === 'after');
  const counted = fields.find((field) => field.names.length === 1);
  let bits = 0;
  for (const [i, part] of parts.entries()) {
    const named = takeFields(` ${part}`, fields, ' ');
    if (named.rest === '') bits |= named.bits;
    else if (counted && i === parts.length - 1 && /^\d+$/.test(part)) bits |= Number(part) << counted.shift;
    else words.push(...trailingWords(part));
  }
  return { bits, words };
}

function encodeInstruction(line: string) {
  if (line.startsWith('dcl_immediateConstantBuffer')) {
    const words = splitArguments(line.slice(line.indexOf('{')).replace(/[{}]/g, ' ')).map(literalWord);
    return [CUSTOM_DATA | (CUSTOM_DATA_CONSTANTS << 11), words.length + 2, ...words];
  }
  const [, mnemonic, offsets, text] = /^(\w+?)(?:_aoffimmi\((.*?)\))?( .*|)$/.exec(line) ?? [];
  for (const opcode of LONGEST_FIRST) {
    if (!mnemonic?.startsWith(opcode.name)) continue;
    const placed = (place: Field['place']) => opcode.fields.filter((field) => field.place === place);
    const suffixes = takeFields(mnemonic.slice(opcode.name.length), placed('suffix'), '_');
    if (suffixes.rest !== '') continue;
    const before = takeFields(text, placed('before'), ' ');
    const { bits, words } = encodeArguments(opcode, before.rest);
    if (offsets) words.unshift(offsets.split(',').reduce((all, n, i) => all | ((Number(n) & 0xf) << (9 + 4 * i)), 1));
    const length = (words.length + 1) << 24;
    return [opcode.code | suffixes.bits | before.bits | bits | length | (offsets ? 1 << 31 : 0), ...words];
  }
  throw new Error(`"${line}" is not an instruction`);
}

/** Gives a container with signatures and a valid checksum. A semicolon also ends a line. */
export function assemble(text: string): Uint8Array {
  const [profile, ...lines] = text
    .replace(/\/\/.*/g, '')
    .replace(/([{,])\s*\n/g, '$1')
    .split(/[\n;]/)
    .map((line) => line.trim().replace(/\s+/g, ' '))
    .filter((line) => line !== '');
  const [stage, major, minor] = profile.split('_');
  if (!STAGES.includes(stage)) throw new Error(`"${profile}" is not a profile`);
  const signature = (side: string) => lines.filter((line) => line.startsWith(`${side} `)).map(signatureElement);
  const code = lines.filter((line) => !/^(in|out)put /.test(line)).flatMap(encodeInstruction);
  const version = (STAGES.indexOf(stage) << 16) | (Number(major) << 4) | Number(minor);
  const withStreams = stage === 'gs' && major === '5';
  return container({
    ISGN: signatureChunk(signature('input'), true, false),
    [withStreams ? 'OSG5' : 'OSGN']: signatureChunk(signature('output'), false, withStreams),
    [major === '5' ? 'SHEX' : 'SHDR']: wordBytes([version, code.length + 2, ...code]),
  });
}

export const shaderOfBytes = (bytes: Uint8Array) => loadShader({ size: bytes.length, bytes: () => bytes });

export const shaderOf = (text: string) => shaderOfBytes(assemble(text));
