// Shaders that between them use every kind of declaration and operand, in the syntax that `disassemble` prints.

export const PIXEL = `ps_5_0
input SV_Position0 v0.xyzw float
input TEXCOORD0 v1.xyz float
input SV_SampleIndex0 v2.x uint
output SV_Target0 o0.xyzw float
output SV_Depth0 - float
dcl_globalFlags refactoringAllowed
dcl_immediateConstantBuffer {
  { 1.0, -0.25, 3, 0x7fc00000 },
  { 1e-7, 0, -1, 2.5 } }
dcl_constantbuffer cb0[4], dynamicIndexed
dcl_sampler s0, mode_default
dcl_sampler s1, mode_comparison
dcl_resource_texture2d (float,float,float,float) t0
dcl_resource_texturecubearray (unorm,unorm,unorm,unorm) t1
dcl_resource_texture2dms (uint,uint,uint,uint) t2, 4
dcl_uav_typed_texture2d (uint,uint,uint,uint) u1
dcl_input_ps_siv linear noperspective v0.xy, position
dcl_input_ps linear centroid v1.xyz
dcl_input_ps_sgv constant v2.x, sampleIndex
dcl_output o0.xyzw
dcl_output oDepth
dcl_temps 2
dcl_indexableTemp x0[4], 4
sample_b_aoffimmi(-1,2,0) r0.xyzw, v1.xyxx, t0.xyzw, s0, cb0[1].w
sample_c r1.x, v1.xyzz, t1.xxxx, s1, l(0.5)
gather4_po r1.xyzw, r1.xyxx, v2.xxxx, t0.xyzw, s0.y
lt r1.x, -|r0.w|, cb0[v2.x + 1].y
discard_nz r1.x
ldms r1.y, v0.xyxx, t2.xxxx, v2.x
eval_snapped r1.zw, v1.xxxy, l(1, -2, 0, 0)
deriv_rtx_fine x0[r1.y + 0].x, r1.z
atomic_umax u1, r1.xyxx, l(0x80000000)
resinfo_rcpFloat r1.xy, l(0), t0.xyzw
mad_sat o0.xyzw, r0.xyzw, icb[r1.y + 0].xyzw, x0[1].xxxx
samplepos r1.x, rasterizer.xyzw, v2.x
mov oDepth, r1.x
ret
`;

export const GEOMETRY = `gs_5_0
input SV_Position0 v0.xyzw float
output SV_Position0 o0.xyzw float
output ID0 o0.x uint m1
dcl_input_siv v[3][0].xyzw, position
dcl_input vPrim
dcl_temps 1
dcl_inputprimitive triangle
dcl_stream m0
dcl_outputtopology trianglestrip
dcl_output_siv o0.xyzw, position
dcl_stream m1
dcl_outputtopology pointlist
dcl_output o0.x
dcl_maxout 4
loop
  ige r0.y, r0.x, l(3)
  breakc_nz r0.y
  mov o0.xyzw, v[r0.x + 0][0].xyzw
  emit_stream m0
  iadd r0.x, r0.x, l(1)
endloop
mov o0.x, vPrim
emit_then_cut_stream m1
ret
`;

export const COMPUTE = `cs_5_1
dcl_constantbuffer cb0[2:2], 1, space=0, immediateIndexed
dcl_resource_raw t0[4:*], space=3
dcl_uav_structured_opc u0[0:1], 16, space=0
dcl_input vThreadID.x
dcl_temps 2
dcl_tgsm_structured g0, 4, 8
dcl_thread_group 4, 2, 1
ld_raw r0.xyzw, l(16), t0[vThreadID.x + 4].xyzw
switch cb0[2][0].x
case l(1)
  dfma r0.xy, r0.xyxy, d(0, 0x3ff00000), -r0.zwzw
  break
default
  callc_z r0.x, label0
  break
endswitch
imm_atomic_cmp_exch r1.x, g0, vThreadID.xxxx, r0.x, l(5)
sync_g_t
if_z r1.x
  imm_atomic_alloc r1.x, u0[1]
else
  udiv null, r1.x, r0.x, r0.y
endif
store_structured u0[r0.z + 0].xy, r1.x, l(4), r0.xyxx
ret
label label0
sincos r0.x, r0.y, r0.z
ret
`;
