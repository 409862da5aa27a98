// Rung 10, a side trip from rung 3: an orbit stops once its derivative is below ε, since a cycle is
// then attracting it. It wins by far inside the set, and elsewhere costs three more operations per
// step. Unlike rung 9 it is approximate: an orbit that passes close to 0 may still escape later.
#include "ladder.cuh"

template <class T>
__global__ void derivative_exit(Picture<T> picture, T epsilon2) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  T derivative2 = 1;  // its squared modulus; each step multiplies the derivative by 2z
  for (; picture.is_running(z); z.step()) {
    derivative2 *= 4 * z.norm();
    if (derivative2 < epsilon2) {
      z.n = picture.limit;
      break;
    }
  }
  picture.store(row * picture.width + column, z);
}

template <class T>
void launch_derivative_exit(const Picture<T>& picture, dim3 block, double epsilon) {
  derivative_exit<<<grid_over(picture, block), block>>>(picture, T(epsilon * epsilon));
}
