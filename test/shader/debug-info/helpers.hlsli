float square(float side) {
  float area = side * side;
  return area;
}

float lengthSquared(float2 across) {
  float total = square(across.x);
  total += square(across.y);
  return total;
}
