// One point, outside the clip volume, with a word to stream out. DXVK cannot stream SV_Position from a vertex shader.
float4 main(out uint marker : MARKER) : SV_Position {
  marker = 1;
  return float4(2, 2, 2, 1);
}
