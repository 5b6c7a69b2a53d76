// The instruction set of shader models 4.0 to 5.1, as the decoder, the disassembler and the test assembler share it.

/** Bits of an opcode token. The text has the value's name as a suffix of the mnemonic, or around the operands. */
export interface Field {
  readonly shift: number;
  readonly bits: number;
  readonly place: 'suffix' | 'before' | 'after';
  /** By value. An empty name is left out, and a value without a name is written as a number. */
  readonly names: readonly string[];
}

export interface Opcode {
  readonly name: string;
  readonly code: number;
  readonly operands: number;
  /** How many of the operands, from the first, are written. */
  readonly destinations: number;
  readonly fields: readonly Field[];
  /** What the first word after the operands holds, where it is more than a number. */
  readonly word: 'return-type' | 'system-value' | null;
}

const names = (text: string): string[] => text.split(' ').map((name) => (name === '-' ? '' : name));
const field = (shift: number, bits: number, place: Field['place'], text: string): Field => ({
  shift,
  bits,
  place,
  names: names(text),
});
const flags = (shift: number, place: Field['place'], text: string): Field[] =>
  names(text).map((name, i) => field(shift + i, 1, place, `- ${name}`));

export const SATURATE = field(13, 1, 'suffix', '- sat');
export const TEST = field(18, 1, 'suffix', 'z nz');
export const INFO_TYPE = field(11, 2, 'suffix', '- rcpFloat uint');
export const SAMPLE_INFO_TYPE = field(11, 1, 'suffix', '- uint');
export const SYNC_THREADS = field(11, 1, 'suffix', '- t');
export const EARLY_DEPTH_STENCIL = field(13, 1, 'after', '- forceEarlyDepthStencil');
export const MINIMUM_PRECISION = field(16, 1, 'after', '- enableMinimumPrecision');
export const INPUT_PRIMITIVE = field(11, 6, 'after', '- point line triangle - - lineadj triangleadj');
export const OUTPUT_TOPOLOGY = field(11, 7, 'after', '- pointlist linelist linestrip trianglelist trianglestrip');
export const DIMENSION = field(
  11,
  5,
  'suffix',
  `- buffer texture1d texture2d texture2dms texture3d texturecube texture1darray texture2darray texture2dmsarray \
texturecubearray raw_buffer structured_buffer`,
);
export const INTERPOLATION: Field = {
  ...field(11, 4, 'before', ''),
  names: ['', 'constant', 'linear', 'linear centroid', 'linear noperspective'].concat([
    'linear noperspective centroid',
    'linear sample',
    'linear noperspective sample',
  ]),
};

export const RETURN_TYPES = names('- unorm snorm sint uint float mixed double continued unused');
export const SYSTEM_VALUES = names(
  `undefined position clip_distance cull_distance rendertarget_array_index viewport_array_index vertex_id \
primitive_id instance_id is_front_face sampleIndex finalQuadUeq0EdgeTessFactor finalQuadVeq0EdgeTessFactor \
finalQuadUeq1EdgeTessFactor finalQuadVeq1EdgeTessFactor finalQuadUInsideTessFactor finalQuadVInsideTessFactor \
finalTriUeq0EdgeTessFactor finalTriVeq0EdgeTessFactor finalTriWeq0EdgeTessFactor finalTriInsideTessFactor \
finalLineDetailTessFactor finalLineDensityTessFactor`,
);

export const SAMPLE_COUNT = field(16, 7, 'after', '-');
export const RASTERIZER_ORDERED = field(17, 1, 'suffix', '- rov');
const UAV_FLAGS = [...flags(16, 'suffix', 'glc'), RASTERIZER_ORDERED, ...flags(23, 'suffix', 'opc')];
const CONTROL_POINTS = [field(11, 6, 'after', '0')];

const FIELDS: Record<string, readonly Field[]> = {
  breakc: [TEST],
  callc: [TEST],
  continuec: [TEST],
  discard: [TEST],
  if: [TEST],
  retc: [TEST],
  resinfo: [INFO_TYPE, SATURATE],
  sampleinfo: [SAMPLE_INFO_TYPE, SATURATE],
  sync: [...flags(12, 'suffix', 'g ugroup uglobal').reverse(), SYNC_THREADS],
  dcl_resource: [DIMENSION, SAMPLE_COUNT],
  dcl_constantbuffer: [field(11, 1, 'after', 'immediateIndexed dynamicIndexed')],
  dcl_sampler: [field(11, 4, 'after', 'mode_default mode_comparison mode_mono')],
  dcl_outputtopology: [OUTPUT_TOPOLOGY],
  dcl_inputprimitive: [INPUT_PRIMITIVE],
  dcl_input_ps: [INTERPOLATION],
  dcl_input_ps_sgv: [INTERPOLATION],
  dcl_input_ps_siv: [INTERPOLATION],
  dcl_globalFlags: [
    ...flags(11, 'after', 'refactoringAllowed enableDoublePrecisionFloatOps'),
    EARLY_DEPTH_STENCIL,
    ...flags(14, 'after', 'enableRawAndStructuredBuffers skipOptimization'),
    MINIMUM_PRECISION,
    ...flags(17, 'after', 'enable11_1DoubleExtensions enable11_1ShaderExtensions allResourcesBound'),
  ],
  dcl_input_control_point_count: CONTROL_POINTS,
  dcl_output_control_point_count: CONTROL_POINTS,
  dcl_tessellator_domain: [field(11, 2, 'after', '- domain_isoline domain_tri domain_quad')],
  dcl_tessellator_partitioning: [field(11, 3, 'after', '- integer pow2 fractional_odd fractional_even')],
  dcl_tessellator_output_primitive: [field(11, 3, 'after', '- point line triangle_cw triangle_ccw')],
  dcl_uav_typed: [DIMENSION, ...UAV_FLAGS],
  dcl_uav_raw: UAV_FLAGS,
  dcl_uav_structured: UAV_FLAGS,
};

/** In opcode order: the name, then the counts of destination and source operands. */
const TABLE = `
add:12 and:12 break:00 breakc:01 call:01 callc:02 case:01 continue:00 continuec:01 cut:00 default:00 deriv_rtx:11
deriv_rty:11 discard:01 div:12 dp2:12 dp3:12 dp4:12 else:00 emit:00 emit_then_cut:00 endif:00 endloop:00 endswitch:00
eq:12 exp:11 frc:11 ftoi:11 ftou:11 ge:12 iadd:12 if:01 ieq:12 ige:12 ilt:12 imad:13 imax:12 imin:12 imul:22 ine:12
ineg:11 ishl:12 ishr:12 itof:11 label:01 ld:12 ldms:13 log:11 loop:00 lt:12 mad:13 min:12 max:12 customdata:00 mov:11
movc:13 mul:12 ne:12 nop:00 not:11 or:12 resinfo:12 ret:00 retc:01 round_ne:11 round_ni:11 round_pi:11 round_z:11
rsq:11 sample:13 sample_c:14 sample_c_lz:14 sample_l:14 sample_d:15 sample_b:14 sqrt:11 switch:01 sincos:21 udiv:22
ult:12 uge:12 umul:22 umad:13 umax:12 umin:12 ushr:12 utof:11 xor:12 dcl_resource:01 dcl_constantbuffer:01
dcl_sampler:01 dcl_indexrange:10 dcl_outputtopology:00 dcl_inputprimitive:00 dcl_maxout:00 dcl_input:10
dcl_input_sgv:10 dcl_input_siv:10 dcl_input_ps:10 dcl_input_ps_sgv:10 dcl_input_ps_siv:10 dcl_output:10
dcl_output_sgv:10 dcl_output_siv:10 dcl_temps:00 dcl_indexableTemp:00 dcl_globalFlags:00 - lod:13 gather4:13
samplepos:12 sampleinfo:11 - hs_decls:00 hs_control_point_phase:00 hs_fork_phase:00 hs_join_phase:00 emit_stream:01
cut_stream:01 emit_then_cut_stream:01 fcall:00 bufinfo:11 deriv_rtx_coarse:11 deriv_rtx_fine:11 deriv_rty_coarse:11
deriv_rty_fine:11 gather4_c:14 gather4_po:14 gather4_po_c:15 rcp:11 f32tof16:11 f16tof32:11 uaddc:22 usubb:22
countbits:11 firstbit_hi:11 firstbit_lo:11 firstbit_shi:11 ubfe:13 ibfe:13 bfi:14 bfrev:11 swapc:23 dcl_stream:01
dcl_function_body:00 dcl_function_table:00 dcl_interface:00 dcl_input_control_point_count:00
dcl_output_control_point_count:00 dcl_tessellator_domain:00 dcl_tessellator_partitioning:00
dcl_tessellator_output_primitive:00 dcl_hs_max_tessfactor:00 dcl_hs_fork_phase_instance_count:00
dcl_hs_join_phase_instance_count:00 dcl_thread_group:00 dcl_uav_typed:01 dcl_uav_raw:01 dcl_uav_structured:01
dcl_tgsm_raw:01 dcl_tgsm_structured:01 dcl_resource_raw:01 dcl_resource_structured:01 ld_uav_typed:12
store_uav_typed:12 ld_raw:12 store_raw:12 ld_structured:13 store_structured:13 atomic_and:12 atomic_or:12
atomic_xor:12 atomic_cmp_store:13 atomic_iadd:12 atomic_imax:12 atomic_imin:12 atomic_umax:12 atomic_umin:12
imm_atomic_alloc:20 imm_atomic_consume:20 imm_atomic_iadd:22 imm_atomic_and:22 imm_atomic_or:22 imm_atomic_xor:22
imm_atomic_exch:22 imm_atomic_cmp_exch:23 imm_atomic_imax:22 imm_atomic_imin:22 imm_atomic_umax:22 imm_atomic_umin:22
sync:00 dadd:12 dmax:12 dmin:12 dmul:12 deq:12 dge:12 dlt:12 dne:12 dmov:11 dmovc:13 dtof:11 ftod:11 eval_snapped:12
eval_sample_index:12 eval_centroid:11 dcl_gsinstances:00 abort:00 debug_break:00 - ddiv:12 dfma:13 drcp:11 msad:13
dtoi:11 dtou:11 itod:11 utod:11 - gather4_s:23 gather4_c_s:24 gather4_po_s:24 gather4_po_c_s:25 ld_s:22 ldms_s:23
ld_uav_typed_s:22 ld_raw_s:22 ld_structured_s:23 sample_l_s:24 sample_c_lz_s:24 sample_cl_s:24 sample_b_cl_s:25
sample_d_cl_s:26 sample_c_cl_s:25 check_access_fully_mapped:11`;

function opcodeOf(entry: string, code: number): Opcode | undefined {
  if (entry === '-') return undefined;
  const [name, counts] = entry.split(':');
  const [destinations, sources] = [...counts].map(Number);
  const saturates = destinations > 0 && !name.startsWith('dcl_');
  const typed = name === 'dcl_resource' || name === 'dcl_uav_typed';
  return {
    name,
    code,
    operands: destinations + sources,
    destinations,
    fields: FIELDS[name] ?? (saturates ? [SATURATE] : []),
    word: typed ? 'return-type' : /_s[gi]v$/.test(name) ? 'system-value' : null,
  };
}

export const OPCODES: readonly (Opcode | undefined)[] = TABLE.trim().split(/\s+/).map(opcodeOf);

/** By operand type. */
export const REGISTER_FILES = [
  ...(['r', 'v', 'o', 'x', 'l', 'd', 's', 't', 'cb', 'icb', 'label', 'vPrim', 'oDepth', 'null'] as const),
  ...(['rasterizer', 'oMask', 'm', 'fb', 'ft', 'fp', 'fi', 'fo', 'vOutputControlPointID'] as const),
  ...(['vForkInstanceID', 'vJoinInstanceID', 'vicp', 'vocp', 'vpc', 'vDomain', 'this', 'u', 'g'] as const),
  ...(['vThreadID', 'vThreadGroupID', 'vThreadIDInGroup', 'vCoverage', 'vThreadIDInGroupFlattened'] as const),
  ...(['vGSInstanceID', 'oDepthGE', 'oDepthLE', 'vCycleCounter', 'oStencilRef', 'vInnerCoverage'] as const),
];

export type RegisterFile = (typeof REGISTER_FILES)[number];

export const CUSTOM_DATA_CONSTANTS = 3;
