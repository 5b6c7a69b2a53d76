// `npm run shaders` remakes each FILE.ENTRY.PROFILE beside this file.
float4 main() : SV_Target { return WaveActiveCountBits(true) / 255.0; }
