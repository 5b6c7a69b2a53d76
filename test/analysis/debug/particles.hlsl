// `npm run shaders` remakes each FILE.ENTRY.PROFILE beside this file.
struct Particle {
  float2 position;
  float2 velocity;
  int age;
};
cbuffer Clock : register(b0) { float seconds; };
RWStructuredBuffer<Particle> particles : register(u0);

[numthreads(2, 1, 1)] void main(uint id : SV_DispatchThreadID) {
  Particle particle = particles[id];
  particle.position += seconds * particle.velocity;
  particle.age -= 1;
  particles[id] = particle;
}
